# What each key means: kind, then section, then key. Run `make reference` after a change.
# Keys, or sections, that are apart by spaces share one row. Leave out types, units, choices and defaults,
# which come from the schemas.

chain:
  top:
    format: always 1
    kind: the kind of scenario
    name: a title for reports
    days: the length of the horizon
    start: the date of day 1; needed for dates and months
    voyage_allocation: >-
      how a shuttle's two drops share its emissions: `mass` by tonnes; `leg` gives each its own laden leg and half the
      return; `tonne_mile` by tonnes x direct distance from home
    tanks ports materials supplies ships cargoes: see below
    plants fleets links markets: see below
    arrivals sea_distances roads: see below
    policy books: see below
    books_so_far: "[the open period's movements](../how-to/books.md#plan-the-next-quarter) before day 1"
    surprises uncertainty: "[departures from the forecast](surprises.md)"
  books:
    period: after which each book must balance
  tanks.book arrivals.book:
    amount: a consignment's tonnes; they add up to the whole
    ci: its CI; that of the whole, unless given
    grade: its certificate
  books_so_far:
    day lands: when it began, and when a `move` or `sail` lands
    action asset option to amount: as in a plan, or as explained below
    co2 grade: its own emissions or the carbon that it brings, and its certificate
    ci_limit benchmark credit_price: a sale's terms
  materials:
    lhv: the lower heating value
  tanks:
    material: what it holds
    capacity: the most closing stock; 0 makes a junction
    minimum: the least closing stock
    initial: the opening stock
    initial_ci: its CI
    book: its opening [consignments](#books)
    final: the least stock after the last day
    closing_value: what that stock is worth
    holding_cost: the cost of storage
    holding_co2: the emissions of storage
    loss: stock lost; its carbon stays with the rest
    port: the port that it shares
    port_fee berths position: as a port's, if it has no `port`; each call then pays
    fixed_cost optional: "[hire or lease](#fixed-costs)"
  ports:
    port_fee: paid once a visit
    berths: the most ships that call
    position: "`[latitude, longitude]`, for the map and sea distances"
    max_cargo: the most aboard a ship that arrives or leaves
  cargoes:
    action: a ship loads what we buy, and drops what we sell
    at: its port
    first last: its window, which may lie outside the horizon
    min: the least; `max` if left out
    max: the most
    price: paid or earned
    material: needed by a ship with `carries`
    ci grade: of a purchase
    ci_limit excess_cost accepts uncovered_cost: of a sale, as a market's
    missed_cost: paid if it is not lifted; 0 makes it an option; without it, it must be lifted
    late_cost: paid on lifting, for each day after `last`; without it, it is lost then
    ships: the tramps that may lift it; all, unless given
  supplies:
    tank: where it delivers
    rate: the most available
    ci grade: its CI and certificate
    price: paid for what is taken
    unused_cost: paid for `rate` not taken; set it high if output cannot be turned down
    contract: a [contract](#contracts)
    bought_so_far: taken toward the contract before day 1
  arrivals:
    tank: where it lands
    day: when it lands
    amount: how much; 0 if the `ship` is returning empty
    ci grade book: its CI, and its certificate or [consignments](#books)
    sent sent_co2: if it left in the books' open period, the day, and its own emissions
    link: the link carrying it, whose delays it shares
    ship: the shuttle carrying it; the cargo then takes a berth and shares that ship's delays
  ships:
    capacity: the most cargo
    speeds: see below
    available: the first day on which it can call
    day_cost: paid at sea, and in port with cargo aboard
    port_days: added to each leg
    min_drop: the least part of its capacity that a call moves
    home: "shuttle: the tank where it loads"
    routes: "shuttle: one or two stops each, in order: `[[north], [north, south]]`"
    loads_at drops_at: "tramp: its tanks; a hub is in both"
    at: "tramp: its port on day `available`"
    cargo: "tramp: what is aboard then"
    cargo_ci cargo_grade: "tramp: that cargo's CI and certificate"
    cargo_day: "tramp: an earlier day, if `cargo` was measured then and has boiled off since"
    hold_co2: "tramp: emissions of earlier ballast legs; they fall on the cargo aboard, or on the next if it is empty"
    carries: "tramp: its materials, one at a time; without it, anything, mixed"
    cargo_material: "tramp: what it has aboard, or last carried"
    cleaning_cost: "tramp: paid on loading another material"
    fee_paid: "tramp: its visit to `at` is paid for"
    fixed_cost optional: "[hire or lease](#fixed-costs)"
    boil_off: "tramp: cargo lost"
    closing_value: "tramp: what cargo aboard after the last day is worth"
  ships.speeds:
    knots: the speed
    laden_co2 ballast_co2: emissions with and without cargo
    laden_cost ballast_cost: cost with and without cargo
  sea_distances:
    from to: two ports, or their tanks
    miles: the distance, either way
  plants:
    modes: see below
    one_mode_per_day: forbids mixing modes within a day
    capacity: the most it runs, in all modes together
    start_cost: paid when it runs after a day of rest
    switch_cost: paid when its mode differs from yesterday's
    min_run: how long a mode must go on, once begun
    min_stop: how long it must rest, once stopped
    fixed_cost optional: "[hire or lease](#fixed-costs)"
    running: its mode before day 1; none means at rest
    since: how long it has been in that mode, or at rest; none means long enough
  plants.modes:
    inputs: taken from each tank
    outputs: put into each tank
    feed grade: the input whose consignments pass on, by default the heaviest; without inputs, the outputs' certificate
    shares: each output's part of the carbon, adding up to 1, or the word `energy`; without it, carbon is shared by mass
    min: the least it runs, on a day when it runs at all
    max: the most it runs
    cost: the cost of running
    co2: its own emissions
  fleets:
    base: the tank whose roads it drives
    trucks: how many
    hours: each truck's working day
    payload: one truckload
    km_cost: cost, loaded or empty
    km_co2: emissions, loaded or empty
  roads:
    from to: two tanks; fleets based at `from` use it
    km: one way
    hours: the round trip; needed if a fleet has `trucks`
  links:
    from to: two tanks
    max: the most sent
    days: time in transit
    lot: it carries only whole multiples of this
    fixed_cost optional: "[hire or lease](#fixed-costs)"
    cost: the cost of sending
    co2: the emissions of sending
  markets:
    tank: where it buys, at that tank's CI
    demand: the most it buys; unmet demand is not carried over
    price: earned on sales
    ci_limit: the highest CI that it accepts
    ci_average: the period over which deliveries are averaged for that limit
    shortage_cost: paid on unmet demand
    excess_cost: paid per t CO2e above the limit; without it, the limit is hard
    accepts: the grades that it takes; any, unless given
    uncovered_cost: paid per tonne of another grade; without it, `accepts` is hard
    carbon_so_far: "`(CI - ci_limit) x tonnes` of sales before day 1, toward the first average; negative if there is room in hand"
    contract: a [contract](#contracts)
    sold_so_far: sold toward the contract before day 1
    credit: see below
  markets.credit:
    benchmark: the CI that earns nothing
    price: earned per t CO2e below it
    floor: a day's credit is never negative
  supplies.contract markets.contract:
    per: the calendar period
    min: the least in a period
    max: the most in a period
    shortfall_cost: paid below `min`, as in take-or-pay; without it, `min` is hard
    from: when the tonnes so far started counting, if later than the period's first day
  policy:
    tax: paid per t CO2e, beside any cap
    cap: for the whole horizon; hard unless it has one of the next two prices
    trade_price: allowances are bought above the cap and sold below it
    offset_price: offsets are bought above the cap, and never sold
    covers: how much counts of `supplies`, `ships`, `plants`, `trucks`, `links` and `storage`; all, unless given
    area: the ports in a trading scheme; a leg counts by half for each end inside, times `covers`
    emitted_so_far: covered emissions before day 1; they count against the cap, and are not taxed again
  surprises:
    day: when it begins
    key: the key that changes
    value: its new value
    factor: multiplies it instead
    days: how long that lasts; without it, to the end
    ship link: the one that is late
    delay: added to a ship's current leg, or else its next, at `day_cost`; or to all that is under way on a link
  uncertainty:
    key: the key that varies
    sd: the standard deviation of a daily factor on it
    persistence: how much of that luck lasts to the next day (the correlation of its logarithm), from 0, as if left out, to 1
    outage_rate: the chance that an outage begins, on day 1 or after a working day; the key is then 0
    mean_days: an outage's mean length, drawn from a geometric distribution; 1 if left out
    ship link: the one whose passages vary
    sailing_sd: the standard deviation of a factor on each leg's time at sea, before rounding up to days
    transit_sd: the same for a link's `days`

network:
  top:
    format: always 1
    kind: the kind of scenario
    name: a title for reports
    gases: "each gas's [warming potential](#warming-potentials)"
    materials sites suppliers markets lines recipes: see below
    offers demand lanes: see below
    modes treatments: see below
    policy: see below
  policy: &policy
    tax: paid per t CO2e, beside any cap
    cap: for the whole plan; hard unless it has one of the next two prices
    trade_price: allowances are bought above the cap and sold below it
    offset_price: offsets are bought above the cap, and never sold
  materials:
    utility: true for power, steam or fuel, which have no mass
    unit: a label for its amounts
    surplus: the treatment that takes leftovers; without it, none are allowed
  sites:
    region: a label for breakdowns; otherwise its name
    capacity: the most made, over all outputs with mass, intermediates too
    build: makes the site optional; without it, the site exists
    expansion: more `capacity` on offer
  sites.build:
    cost: the cost of construction
    co2: the emissions of construction
    years: both are spread over this many years
  suppliers markets:
    region: a label for breakdowns; otherwise its name
  lines:
    site: where it is
    hours: the time that its recipes share
    expansion: more `hours` on offer
  recipes:
    line: where it runs
    product: the material that it makes
    rate: how fast it makes it; above 0
    inputs coproducts: each material taken or made, for a tonne of product
    waste: what goes to each treatment, for a tonne of product
    cost: the cost of making the product
    co2: the emissions of making it
    fixed_cost waste_fixed_cost scale_up_cost: each paid once if it runs
    minimum_lot: the least product in the period, if it runs
    maximum_lot: the most product in the period
    shares: each output's part of the footprint, adding up to 1; otherwise by mass
    expansion: more `maximum_lot` on offer
  sites.expansion recipes.expansion: &expansion
    limit: the most that can be added
    cost: paid for each unit added
    fixed_cost: paid once if any is added
  lines.expansion: *expansion
  offers:
    supplier material: who sells what
    price: paid for what is bought
    co2: its upstream emissions
    capacity: the most sold, to all sites together
  demand:
    market material: who buys what
    quantity: to be delivered exactly
    price: earned on it
  lanes:
    from to: supplier to site, site to site, or site to market
    materials: what it may carry; otherwise a supplier's offers, or from a site all but utilities
    cost: on top of the mode's cost
    co2: on top of the mode's emissions
    mode: a name in `modes`; needs `distance`
    distance: its length; needs `mode`
    hours: counted once for every material that uses the lane
    fixed_cost: paid once for every material that uses the lane
    capacity: the most carried, all materials together
  modes:
    cost: the cost of transport
    co2: the emissions of transport
  treatments:
    cost: the cost of treating
    co2: the emissions of treating; overrides `method`
    method: "`combustion`, `landfill` or `wastewater`; with neither this nor `co2`, nothing is emitted"
    carbon: the waste's carbon content (in landfill, what can decay); combustion needs it, or `co2`
    decay_rate: "landfill with `carbon`: how fast it decays"
    years: "landfill with `carbon`: for how long emissions count"
    methane_share: "landfill with `carbon`: the part that becomes methane"

sourcing:
  top:
    format: always 1
    kind: the kind of scenario
    name: a title for reports
    periods: the length of the plan, up to 10,000
    demand: met in full and on time
    repeating: the stock left after the last period opens the first
    storage product policy: see below
    suppliers: see below
  storage:
    cost: charged on each period's closing stock
    co2: emitted by that stock
  product:
    decay: "what is lost, below 1: a number, or a list by age 0, 1, ... that never falls and whose last value repeats"
    shelf_life: the greatest age at which goods may be used
  policy: *policy
  suppliers:
    mode: a label that groups results; otherwise the supplier's name
    unit_cost: paid on what is shipped
    unit_co2: emitted by what is shipped
    order_cost: paid for each delivery
    order_co2: emitted by each delivery
    container_size: the load of one truck, wagon or box; without it, there are no containers
    container_cost: paid for each container, full or not
    container_co2: emitted by each container, full or not
    lead_time: time in transit
    refrigerated: goods age in transit but do not decay

green-budget:
  top:
    format: always 1
    kind: the kind of scenario
    name: a title for reports
    budget: the money for investments and handling
    co2_weight: from 0, which counts only congestion, to 1, which counts only emissions
    facility_congestion_share: the facilities' part in congestion, from 0 to 1; lanes have the rest
    congestion_scale: the t CO2e that a unit of congestion (t^2) is worth; above 0
    baseline: "`budget` gives the [published form](#differences-from-the-published-model)"
    fleet: see below
    suppliers facilities customers: see below
    lanes: see below; at most 100,000
  fleet:
    vehicle_capacity: the tonnes in one vehicle; part loads count pro rata
    co2_per_km: the t CO2e of one vehicle, before investment
    zero_co2_investment: the money at which emissions reach zero; they fall in a straight line
    max_budget_share: the most of the budget that the fleet may take, from 0 to 1
  suppliers:
    supply: the most available
  facilities:
    co2_per_tonne: emissions before investment
    zero_co2_investment: the investment at which emissions reach zero; they fall in a straight line
    capacity: how much it can handle
    capacity_per_tonne: how much of that a tonne uses
    handling_cost: paid from the budget
  customers:
    demand: to be delivered
  lanes:
    from to: supplier to facility, or facility to customer
    distance_km: its length
