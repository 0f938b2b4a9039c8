format: 1
extends: ../../../yaml/tramp-trader.yaml
markets:
  bunkers: {demand: {"3": 1}}
