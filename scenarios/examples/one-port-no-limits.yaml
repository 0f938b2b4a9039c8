# The one-port chain with no limit on any market's carbon intensity: the baseline for what those limits cost.
format: 1
extends: one-port.yaml
name: One port with no CI limits
markets:
  rotterdam-01: {ci_limit: null}
  rotterdam-02: {ci_limit: null}
  rotterdam-03: {ci_limit: null}
  rotterdam-04: {ci_limit: null}
  rotterdam-05: {ci_limit: null}
  rotterdam-06: {ci_limit: null}
  rotterdam-07: {ci_limit: null}
  rotterdam-08: {ci_limit: null}
  rotterdam-09: {ci_limit: null}
  rotterdam-10: {ci_limit: null}
