# A trader buys green, blue and grey ammonia, and blends it on the way to three terminals. Synthetic data.
format: 1
name: An ammonia trader with three tramps
start: 2027-01-01
days: 59
policy: {tax: 80, area: [rotterdam, brunsbuettel, huelva], covers: {supplies: 0}}
tanks:
  pecem: {material: ammonia, capacity: 25000, initial: 12000, initial_ci: 0.1, closing_value: 400, port_fee: 25000, berths: 1, position: [-3.53, -38.8]}
  houston: {material: ammonia, capacity: 30000, initial: 16000, initial_ci: 0.7, closing_value: 400, port_fee: 25000, berths: 1, position: [29.3, -95.0]}
  point-lisas: {material: ammonia, capacity: 30000, initial: 12000, initial_ci: 2.3, closing_value: 380, port_fee: 20000, berths: 1, position: [10.4, -61.5]}
  rotterdam: {material: ammonia, capacity: 35000, initial: 14000, initial_ci: 0.45, closing_value: 470, holding_cost: 0.1, port_fee: 40000, berths: 1, position: [51.97, 4.05]}
  brunsbuettel: {material: ammonia, capacity: 25000, initial: 12000, initial_ci: 1.5, closing_value: 470, holding_cost: 0.1, port_fee: 35000, berths: 1, position: [53.89, 9.15]}
  huelva: {material: ammonia, capacity: 18000, initial: 5000, initial_ci: 0.9, closing_value: 470, holding_cost: 0.1, port_fee: 30000, berths: 1, position: [37.13, -6.83]}
supplies:
  green: {tank: pecem, rate: 350, ci: 0.1, price: 720}
  blue: {tank: houston, rate: 700, ci: 0.7, price: 520}
  grey: {tank: point-lisas, rate: 900, ci: 2.3, price: 400}
ships:
  aurora: &tramp
    capacity: 24000
    loads_at: [pecem, houston, point-lisas]
    drops_at: [rotterdam, brunsbuettel, huelva]
    at: houston
    day_cost: 14000
    port_days: 1
    min_drop: 0.2
    boil_off: 0.0004
    speeds:
      slow: {knots: 12, laden_co2: 0.16, ballast_co2: 0.14, laden_cost: 31, ballast_cost: 26}
      fast: {knots: 16, laden_co2: 0.26, ballast_co2: 0.22, laden_cost: 49, ballast_cost: 42}
  boreas: {<<: *tramp, at: rotterdam}
  calypso: {<<: *tramp, capacity: 15000, day_cost: 11000, at: huelva, available: 2027-01-08, cargo: 12000, cargo_ci: 0.85}
sea_distances:
  - {from: pecem, to: houston, miles: 3880}
  - {from: pecem, to: point-lisas, miles: 1730}
  - {from: pecem, to: rotterdam, miles: 4150}
  - {from: pecem, to: brunsbuettel, miles: 4390}
  - {from: pecem, to: huelva, miles: 3170}
  - {from: houston, to: point-lisas, miles: 2250}
  - {from: houston, to: rotterdam, miles: 5020}
  - {from: houston, to: brunsbuettel, miles: 5180}
  - {from: houston, to: huelva, miles: 4690}
  - {from: point-lisas, to: rotterdam, miles: 4100}
  - {from: point-lisas, to: brunsbuettel, miles: 4330}
  - {from: point-lisas, to: huelva, miles: 3460}
  - {from: rotterdam, to: brunsbuettel, miles: 260}
  - {from: rotterdam, to: huelva, miles: 1310}
  - {from: brunsbuettel, to: huelva, miles: 1550}
markets:
  # 28.2 g/MJ is the RFNBO threshold, so this limit is hard and daily. A blend within it is still no certified RFNBO.
  bunkers: {tank: rotterdam, demand: 450, price: 1000, ci_limit: 28.2 g/MJ, shortage_cost: 200}
  fertiliser: {tank: brunsbuettel, demand: 400, price: 680, ci_limit: 1.6, shortage_cost: 200}
  chemicals: {tank: huelva, demand: 300, price: 780, ci_limit: 1.0, ci_average: month, shortage_cost: 200}
