# Written by carbonwake advance. Correct it with what really happened, and plan again.
format: 1
name: An ammonia trader with three tramps
start: "2027-02-14"
days: 15
policy: {tax: 80, area: [rotterdam, brunsbuettel, huelva], covers: {supplies: 0}, emitted_so_far: 1387.1}
tanks:
  pecem: {material: ammonia, capacity: 25000, closing_value: 400, port_fee: 25000, berths: 1, position: [-3.53, -38.8]}
  houston: {material: ammonia, capacity: 30000, initial: 3927.76907682, initial_ci: 0.7, closing_value: 400, port_fee: 25000, berths: 1, position: [29.3, -95]}
  point-lisas: {material: ammonia, capacity: 30000, initial: 22200, initial_ci: 2.3, closing_value: 380, port_fee: 20000, berths: 1, position: [10.4, -61.5]}
  rotterdam: {material: ammonia, capacity: 35000, initial: 6876.08772352, initial_ci: 0.4727005746613, closing_value: 470, holding_cost: 0.1, port_fee: 40000, berths: 1, position: [51.97, 4.05]}
  brunsbuettel: {material: ammonia, capacity: 25000, initial: 5599.999999994, initial_ci: 0.4793024009231, closing_value: 470, holding_cost: 0.1, port_fee: 35000, berths: 1, position: [53.89, 9.15]}
  huelva: {material: ammonia, capacity: 18000, initial: 3800, initial_ci: 0.8597315436242, closing_value: 470, holding_cost: 0.1, port_fee: 30000, berths: 1, position: [37.13, -6.83]}
supplies:
  green: {tank: pecem, rate: 350, ci: 0.1, price: 720}
  blue: {tank: houston, rate: 700, ci: 0.7, price: 520}
  grey: {tank: point-lisas, rate: 900, ci: 2.3, price: 400}
ships:
  aurora:
    capacity: 24000
    loads_at: [pecem, houston, point-lisas]
    drops_at: [rotterdam, brunsbuettel, huelva]
    at: brunsbuettel
    day_cost: 14000
    port_days: 1
    min_drop: 0.2
    boil_off: 0.0004
    speeds:
      slow: {knots: 12, laden_co2: 0.16, ballast_co2: 0.14, laden_cost: 31, ballast_cost: 26}
      fast: {knots: 16, laden_co2: 0.26, ballast_co2: 0.22, laden_cost: 49, ballast_cost: 42}
  boreas:
    at: point-lisas
    capacity: 24000
    loads_at: [pecem, houston, point-lisas]
    drops_at: [rotterdam, brunsbuettel, huelva]
    day_cost: 14000
    port_days: 1
    min_drop: 0.2
    boil_off: 0.0004
    speeds:
      slow: {knots: 12, laden_co2: 0.16, ballast_co2: 0.14, laden_cost: 31, ballast_cost: 26}
      fast: {knots: 16, laden_co2: 0.26, ballast_co2: 0.22, laden_cost: 49, ballast_cost: 42}
    hold_co2: 574
  calypso:
    capacity: 15000
    day_cost: 11000
    at: huelva
    available: 7
    cargo: 14916.21805094
    cargo_ci: 2.382507407617
    loads_at: [pecem, houston, point-lisas]
    drops_at: [rotterdam, brunsbuettel, huelva]
    port_days: 1
    min_drop: 0.2
    boil_off: 0.0004
    speeds:
      slow: {knots: 12, laden_co2: 0.16, ballast_co2: 0.14, laden_cost: 31, ballast_cost: 26}
      fast: {knots: 16, laden_co2: 0.26, ballast_co2: 0.22, laden_cost: 49, ballast_cost: 42}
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
  bunkers: {tank: rotterdam, demand: 450, price: 1000, ci_limit: 28.2 g/MJ, shortage_cost: 200}
  fertiliser: {tank: brunsbuettel, demand: 400, price: 680, ci_limit: 1.6, shortage_cost: 200}
  chemicals: {tank: huelva, demand: 300, price: 780, ci_limit: 1, ci_average: month, shortage_cost: 200, carbon_so_far: -547.0469798658}
