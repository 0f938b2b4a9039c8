# Synthetic data. An ammonia importer with two terminals and a cracker, audited by its books.
# A green cargo makes hydrogen within 3.384 t/t only if it sailed slowly.
format: 1
name: An ammonia importer with books
start: '2027-01-01'
days: 181
books: {period: quarter}
tanks:
  green-port:
    capacity: 70000
    initial: 42000
    initial_ci: 0.33
    book:
    - {amount: 42000, ci: 0.33, grade: rfnbo}
    holding_cost: 0.1
    port_fee: 45000
    berths: 1
  blue-port:
    capacity: 45000
    initial: 25000
    initial_ci: 0.62
    book:
    - {amount: 25000, ci: 0.62, grade: low-carbon}
    holding_cost: 0.1
    port_fee: 45000
    berths: 1
  grey-port:
    capacity: 45000
    initial: 25000
    initial_ci: 2.2
    book:
    - {amount: 25000, ci: 2.2}
    holding_cost: 0.1
    port_fee: 45000
    berths: 1
  west:
    capacity: 65000
    initial: 36000
    initial_ci: 1.546667
    book:
    - {amount: 9000, ci: 0.44, grade: rfnbo}
    - {amount: 6000, ci: 0.71, grade: low-carbon}
    - {amount: 21000, ci: 2.26}
    minimum: 3000
    final: 12000
    holding_cost: 0.1
    port_fee: 45000
    berths: 1
  east:
    capacity: 45000
    initial: 26000
    initial_ci: 1.641154
    book:
    - {amount: 3000, ci: 0.49, grade: rfnbo}
    - {amount: 7000, ci: 0.72, grade: low-carbon}
    - {amount: 16000, ci: 2.26}
    minimum: 2000
    final: 8000
    holding_cost: 0.1
    port_fee: 45000
    berths: 1
  hydrogen: {material: hydrogen, capacity: 150}
  inland: {material: hydrogen, capacity: 0}
supplies:
  green: {tank: green-port, rate: 1000, ci: 0.33, price: 690, grade: rfnbo}
  blue: {tank: blue-port, rate: 600, ci: 0.62, price: 480, grade: low-carbon}
  grey:
    tank: grey-port
    rate: 900
    ci: 2.2
    price: [397, 397, 397, 397, 397, 397, 397, 369, 369, 369, 369, 369, 369, 369, 394, 394, 394, 394, 394, 394, 394, 377, 377, 377, 377, 377, 377, 377, 374, 374,
      374, 374, 374, 374, 374, 415, 415, 415, 415, 415, 415, 415, 381, 381, 381, 381, 381, 381, 381, 414, 414, 414, 414, 414, 414, 414, 394, 394, 394, 394, 394, 394,
      394, 376, 376, 376, 376, 376, 376, 376, 393, 393, 393, 393, 393, 393, 393, 389, 389, 389, 389, 389, 389, 389, 384, 384, 384, 384, 384, 384, 384, 392, 392, 392,
      392, 392, 392, 392, 381, 381, 381, 381, 381, 381, 381, 371, 371, 371, 371, 371, 371, 371, 389, 389, 389, 389, 389, 389, 389, 386, 386, 386, 386, 386, 386, 386,
      368, 368, 368, 368, 368, 368, 368, 387, 387, 387, 387, 387, 387, 387, 416, 416, 416, 416, 416, 416, 416, 385, 385, 385, 385, 385, 385, 385, 388, 388, 388, 388,
      388, 388, 388, 361, 361, 361, 361, 361, 361, 361, 401, 401, 401, 401, 401, 401, 401, 402, 402, 402, 402, 402, 402]
arrivals:
- {tank: west, day: 16, amount: 20000, ci: 0.445, grade: rfnbo}
ships:
  green-large:
    home: green-port
    capacity: 35000
    available: 4
    day_cost: 46000
    port_days: 1
    routes:
    - [west]
    - [east]
    speeds:
      slow: {knots: 13, laden_co2: 0.289, ballast_co2: 0.253, laden_cost: 55.4, ballast_cost: 49.3}
      full: {knots: 16, laden_co2: 0.404, ballast_co2: 0.354, laden_cost: 77.5, ballast_cost: 69.1}
  green-small:
    home: green-port
    capacity: 25000
    available: 22
    day_cost: 38000
    port_days: 1
    routes:
    - [west]
    - [east]
    speeds:
      slow: {knots: 13, laden_co2: 0.24, ballast_co2: 0.21, laden_cost: 46.0, ballast_cost: 41.0}
      full: {knots: 16, laden_co2: 0.336, ballast_co2: 0.294, laden_cost: 64.4, ballast_cost: 57.4}
  blue:
    home: blue-port
    capacity: 22000
    available: 3
    day_cost: 32000
    port_days: 1
    routes:
    - [west]
    - [east]
    speeds:
      slow: {knots: 13, laden_co2: 0.224, ballast_co2: 0.196, laden_cost: 42.9, ballast_cost: 38.2}
      full: {knots: 16, laden_co2: 0.313, ballast_co2: 0.274, laden_cost: 60.0, ballast_cost: 53.5}
  grey:
    home: grey-port
    capacity: 20000
    available: 6
    day_cost: 30000
    port_days: 1
    routes:
    - [west]
    - [east]
    speeds:
      slow: {knots: 14, laden_co2: 0.212, ballast_co2: 0.186, laden_cost: 40.7, ballast_cost: 36.3}
sea_distances:
- {from: green-port, to: west, miles: 6500}
- {from: green-port, to: east, miles: 6750}
- {from: blue-port, to: west, miles: 4900}
- {from: blue-port, to: east, miles: 5100}
- {from: grey-port, to: west, miles: 3900}
- {from: grey-port, to: east, miles: 4100}
plants:
  cracker:
    capacity: [115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115,
      115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115,
      115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115,
      115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115,
      115, 115, 0, 0, 0, 0, 0, 0, 0, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115,
      115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115, 115]
    modes:
      self-fired:
        inputs: {west: 7.1}
        outputs: {hydrogen: 1}
        cost: 320
        co2: 0.1
links:
  barge: {from: west, to: east, days: 3, max: 250, cost: 22, co2: 0.012}
  pipeline: {from: hydrogen, to: inland, max: 45, cost: 90, co2: 0.04}
markets:
  refinery:
    tank: hydrogen
    demand: [67, 67, 67, 67, 67, 67, 67, 60, 60, 60, 60, 60, 60, 60, 57, 57, 57, 57, 57, 57, 57, 59, 59, 59, 59, 59, 59, 59, 57, 57, 57, 57, 57, 57, 57, 68, 68, 68,
      68, 68, 68, 68, 60, 60, 60, 60, 60, 60, 60, 59, 59, 59, 59, 59, 59, 59, 62, 62, 62, 62, 62, 62, 62, 62, 62, 62, 62, 62, 62, 62, 60, 60, 60, 60, 60, 60, 60,
      67, 67, 67, 67, 67, 67, 67, 59, 59, 59, 59, 59, 59, 59, 58, 58, 58, 58, 58, 58, 58, 65, 65, 65, 65, 65, 65, 65, 59, 59, 59, 59, 59, 59, 59, 66, 66, 66, 66,
      66, 66, 66, 61, 61, 61, 61, 61, 61, 61, 58, 58, 58, 58, 58, 58, 58, 67, 67, 67, 67, 67, 67, 67, 63, 63, 63, 63, 63, 63, 63, 68, 68, 68, 68, 68, 68, 68, 61,
      61, 61, 61, 61, 61, 61, 66, 66, 66, 66, 66, 66, 66, 64, 64, 64, 64, 64, 64, 64, 63, 63, 63, 63, 63, 63]
    price: 7900
    accepts: [rfnbo]
    ci_limit: 3.384
    shortage_cost: 1500
  steelworks:
    tank: inland
    demand: 38
    price: 8200
    accepts: [rfnbo]
    ci_limit: 3.384
    shortage_cost: 1500
  bunkers:
    tank: east
    demand: [238, 238, 238, 238, 238, 238, 238, 237, 237, 237, 237, 237, 237, 237, 284, 284, 284, 284, 284, 284, 284, 174, 174, 174, 174, 174, 174, 174, 198, 198,
      198, 198, 198, 198, 198, 236, 236, 236, 236, 236, 236, 236, 179, 179, 179, 179, 179, 179, 179, 185, 185, 185, 185, 185, 185, 185, 273, 273, 273, 273, 273, 273,
      273, 174, 174, 174, 174, 174, 174, 174, 192, 192, 192, 192, 192, 192, 192, 286, 286, 286, 286, 286, 286, 286, 247, 247, 247, 247, 247, 247, 247, 212, 212, 212,
      212, 212, 212, 212, 193, 193, 193, 193, 193, 193, 193, 246, 246, 246, 246, 246, 246, 246, 236, 236, 236, 236, 236, 236, 236, 276, 276, 276, 276, 276, 276, 276,
      241, 241, 241, 241, 241, 241, 241, 192, 192, 192, 192, 192, 192, 192, 230, 230, 230, 230, 230, 230, 230, 278, 278, 278, 278, 278, 278, 278, 246, 246, 246, 246,
      246, 246, 246, 185, 185, 185, 185, 185, 185, 185, 272, 272, 272, 272, 272, 272, 272, 272, 272, 272, 272, 272, 272]
    price: 960
    accepts: [rfnbo]
    ci_limit: 0.5245
  power:
    tank: west
    demand: 300
    price: 720
    accepts: [rfnbo, low-carbon]
    ci_limit: 0.87
    ci_average: month
  fertiliser:
    tank: east
    demand: [537, 537, 537, 537, 537, 537, 537, 518, 518, 518, 518, 518, 518, 518, 597, 597, 597, 597, 597, 597, 597, 554, 554, 554, 554, 554, 554, 554, 667, 667,
      667, 667, 667, 667, 667, 679, 679, 679, 679, 679, 679, 679, 558, 558, 558, 558, 558, 558, 558, 650, 650, 650, 650, 650, 650, 650, 573, 573, 573, 573, 573, 573,
      573, 599, 599, 599, 599, 599, 599, 599, 680, 680, 680, 680, 680, 680, 680, 527, 527, 527, 527, 527, 527, 527, 541, 541, 541, 541, 541, 541, 541, 542, 542, 542,
      542, 542, 542, 542, 679, 679, 679, 679, 679, 679, 679, 586, 586, 586, 586, 586, 586, 586, 599, 599, 599, 599, 599, 599, 599, 531, 531, 531, 531, 531, 531, 531,
      627, 627, 627, 627, 627, 627, 627, 544, 544, 544, 544, 544, 544, 544, 578, 578, 578, 578, 578, 578, 578, 529, 529, 529, 529, 529, 529, 529, 517, 517, 517, 517,
      517, 517, 517, 686, 686, 686, 686, 686, 686, 686, 615, 615, 615, 615, 615, 615, 615, 510, 510, 510, 510, 510, 510]
    price: 570
    shortage_cost: 80
