title: Head to head
counting: >-
  One evaluation is the objective and all constraints at one point, finite differences included. A
  run succeeds at its first point that meets the target with every inequality strictly satisfied.

# docs/head-to-head.md gives the peers' set-ups, and the reasons for their lower counts and caps.
experiments:
  tuning:
    runs: 10
    budget: 20000
    gap: 1e-4
    trace: 10
    shard_by: [method]
    minutes: 30
    smoke: {problems: 2, budget: 100}
    methods:
      - auto
      - {name: slsqp, runs: 25}
      - shgo
      - nlopt-cobyla
      - scipy-de
      - {name: pymoo-de, runs: 5}
      - {name: cobyqa, runs: 3, budget: 1000}
      - citgo
      - dso
      - em
      - hybrid-em
      - isa
      - aatm
    problems:
      # C-ITGO's eight, with its paper's gaps.
      - {name: welded-beam, gap: 1e-6}
      - {name: spring, gap: 1e-6}
      - {name: three-bar-truss, gap: 1e-5}
      - {name: speed-reducer-1, gap: 1e-8}
      - {name: speed-reducer-2, gap: 1e-7}
      - pressure-vessel
      - {name: gear-train, target: 1e-10}
      - {name: clutch-brake-citgo, gap: 1e-5}
      # Their variants, with the same gaps, and two large discrete designs.
      - {name: welded-beam-ragsdell, gap: 1e-6}
      - {name: welded-beam-ragsdell-rounded, gap: 1e-6}
      - {name: speed-reducer-2-continuous, gap: 1e-7}
      - pressure-vessel-continuous
      - {name: clutch-brake, gap: 1e-5}
      - truss-72
      - new-york-tunnels
      # g10 is the heat exchanger. A target is 1e-4 above CEC 2006's optimum for |h| <= 1e-4.
      - g01
      - g02
      - {name: g03, target: -1.0004001}
      - g04
      - {name: g05, target: 5126.496814}
      - g06
      - g07
      - g08
      - g09
      - g10
      - {name: g11, target: 0.75}
      - g12
      - {name: g14, target: -47.7647885}
      - {name: g15, target: 961.7151223}
      - g16
      - g18
      - g19
      - g24

  # Neither auto nor a peer's set-up was chosen on these problems.
  held-out:
    runs: 10
    budget: 20000
    relative_gap: 1e-4
    trace: 10
    shard_by: [method]
    minutes: 30
    smoke: {problems: 2, budget: 100}
    methods:
      - {name: auto, runs: 25}
      - {name: slsqp, runs: 25}
      - shgo
      - {name: nlopt-cobyla, runs: 5, budget: 1000}
      - scipy-de
      - {name: pymoo-de, runs: 5}
      - {name: cobyqa, runs: 3, budget: 1000}
      - citgo
      - dso
      - em
      - hybrid-em
      - isa
      - aatm
    problems:
      - rolling-bearing
      - rolling-bearing-continuous
      - rolling-bearing-standard
      - disc-brake
      - four-bar-truss
      - tubular-column
      - tanker-fleet
      - {name: bulkhead, gap: 6.8e-4}
      - {name: car-side-impact, gap: 2.4e-3}
      - {name: refrigeration, gap: 3.2e-6}
      - {name: reactor-design, gap: 4.0e-4}
      - {name: gas-compressor, gap: 3.0e+2}
      # Mixed-integer.
      - {name: process-synthesis, gap: 4.6e-4}
      - {name: redundancy, gap: 9.3e-5}
      - {name: batch-plant, gap: 3.8e+0}
      # Equalities.
      - {name: g23, gap: 4.0e-2}
      - {name: alkylation, gap: 1.8e-1}
      - {name: power-flow, gap: 5.1e-1}
      # Many variables.
      - {name: segmented-cantilever, gap: 6.4e+0}
      - {name: ramped-dispatch, gap: 6.6e-2}
      - {name: svanberg, gap: 8.3e-3}
      # Kinks.
      - {name: rosen-suzuki-folded, gap: 4.4e-3}
      - {name: maxquad, gap: 8.4e-5}
      # Noisy or rounded outputs.
      - {name: hs66-noisy, gap: 1.0e-4}
      - {name: hs72-rounded, gap: 1.5e-1}
      # Many basins.
      - {name: point-packing, gap: 5.4e-5}
      - {name: concave-knapsack, gap: 1.7e-3}
      # Regions where evaluation fails.
      - {name: hs110-failing, gap: 4.6e-3}
      - {name: hs65-failing, gap: 9.5e-5}

  # The report puts these runs in the place of those above, whose difference step drowns in noise.
  long-step:
    borrow: {study: head-to-head, experiment: held-out, methods: []}
    problems: [hs66-noisy, hs72-rounded]
    options: {step: 1e-3}
    methods: [{name: slsqp, runs: 25}, shgo]

  # The rest is about auto alone. Every change to it renews these runs, so they are kept few.
  designs:
    borrow: {study: head-to-head, experiment: tuning, methods: []}
    problems:
      [welded-beam, spring, three-bar-truss, speed-reducer-1, speed-reducer-2, pressure-vessel,
       gear-train, clutch-brake-citgo]
    methods: [{name: auto, runs: 50}]

  # CEC 2006's protocol, on the same seeds as above.
  g-functions:
    borrow: {study: head-to-head, experiment: tuning, methods: []}
    runs: 25
    budget: 500000
    problems:
      [g01, {name: g02, runs: 2}, g03, g04, g05, g06, g07, g08, g09, g10, g11, g12, g14, g15, g16,
       g18, g19, g24]
    methods: [auto]

  # The report pairs each run with DIRECT's on the same function.
  gkls:
    functions: 100
    budget: 1000000
    near: [standard]
    gradient: false
    parts: 2
    smoke: {problems: 2, budget: 100}
    methods: [auto]
    problems:
      - gkls-easy-2
      - gkls-easy-3
      - {name: gkls-easy-4, functions: 25}
      - {name: gkls-easy-5, functions: 25}
      - gkls-hard-2
      - gkls-hard-3
      - {name: gkls-hard-4, functions: 25}
      - {name: gkls-hard-5, functions: 25}

  direct:
    borrow: {study: citgo, methods: [DIRECT]}

  direct-hard-5:
    borrow: {study: citgo, methods: [DIRECT]}

  # Any feasible point meets this target. c17, c19, c26 and c28 have none.
  cec2017:
    runs: 3
    budget_per_variable: 20000
    target: 1e300
    dimensions: [10]
    smoke: {problems: 2, budget: 100}
    methods: [auto]
    problems:
      [c01, c02, c03, c04, c05, c06, c07, c08, c09, c10, c11, c12, c13, c14, c15, c16, c18, c20,
       c21, c22, c23, c24, c25, c27]

  # Smooth problems, without a target: a run notes when its stopping rule first holds.
  stopping:
    runs: 3
    budget: 2000
    trace: 2000
    gradient: false
    smoke: {problems: 2, budget: 100}
    methods: [auto]
    problems:
      [welded-beam, spring, three-bar-truss, speed-reducer-2-continuous, pressure-vessel-continuous,
       g04, g06, g07, g09, g10, g16, g19]

  # Each part of auto is taken away in turn, on tuning problems of the kinds that it serves.
  ablation:
    <<: &ablation
      gap: 1e-4
      gradient: false
      smoke: {problems: 2, budget: 100}
    runs: 10
    budget: 1500
    methods:
      - auto
      - {name: auto, variant: scales, options: {without: [scales]}}
      - {name: auto, variant: logarithms, options: {without: [logarithms]}}
      - {name: auto, variant: secants, options: {without: [secants]}}
      - {name: auto, variant: diagonal, options: {without: [diagonal]}}
      - {name: auto, variant: corrections, options: {without: [corrections]}}
      - {name: auto, variant: noise, options: {without: [noise]}}
      - {name: auto, variant: cuts, options: {without: [cuts]}}
    problems:
      - {name: welded-beam, gap: 1e-6}
      - {name: spring, gap: 1e-6}
      - {name: speed-reducer-2-continuous, gap: 1e-7}
      - {name: transformer, gap: 1.4e-2}
      - {name: i-beam, gap: 1.3e-6}
      - {name: hollow-cantilever, gap: 1.3e-4}
      - g07
      - g09
      - g10
      - g19
      - {name: g03, target: -1.0004001}
      - {name: g13, gap: 5.4e-6}
      - {name: g14, target: -47.7647885}
      - {name: g21, gap: 1.9e-2}
      - {name: reactor-network, gap: 3.9e-5}
      - {name: el-attar, gap: 5.6e-5, runs: 6}
      - {name: shor, gap: 2.3e-3}
      - {name: hs71-noisy, gap: 3.4e-3}
      - {name: hs64-rounded, gap: 1.3e+0}

  # More runs of the same, since the gain from corrections is small beside the scatter.
  ablation-equalities:
    borrow: {study: head-to-head, experiment: ablation, methods: []}
    runs: 50
    problems: [g03, g13, g14, g21, reactor-network]
    methods:
      - auto
      - {name: auto, variant: corrections, options: {without: [corrections]}}

  ablation-bounds:
    simplex_gradients: 100
    smoke: {problems: 2, budget: 40}
    problems: [cutest-wide-tuning, cutest-infinite-tuning]
    methods:
      - auto
      - {name: auto, variant: scales, options: {without: [scales]}}
      - {name: auto, variant: corrections, options: {without: [corrections]}}

  ablation-discrete:
    <<: *ablation
    runs: 15
    budget: 1500
    methods:
      - auto
      - {name: auto, variant: neighbours, options: {without: [neighbours]}}
      - {name: auto, variant: sizing, options: {without: [sizing]}}
      - {name: auto, variant: lattice, options: {without: [lattice]}}
    problems:
      - pressure-vessel
      - {name: coil-spring, gap: 2.7e-4}
      - {name: concrete-beam, gap: 3.6e-2}
      - {name: process-selection, gap: 7.7e-4}
      - {name: gear-train, target: 1e-10}
      - {name: clutch-brake-citgo, gap: 1e-5}
      - truss-72
      - new-york-tunnels

  # The discus and the sharp ridge, both rotated.
  ablation-valleys:
    dimensions: [5, 10]
    instances: [3, 4, 5, 6, 7, 8, 9, 10]
    budget_per_variable: 300
    smoke: {problems: 2, budget: 40}
    problems: [bbob-mixint-f11, bbob-mixint-f13]
    methods:
      - auto
      - {name: auto, variant: valleys, options: {without: [valleys]}}

  ablation-global:
    <<: *ablation
    runs: 20
    budget: 3000
    methods:
      - auto
      - {name: auto, variant: focus, options: {without: [focus]}}
      - {name: auto, variant: kicks, options: {without: [kicks]}}
    problems:
      - g01
      - g08
      - g18
      - {name: hesse, gap: 3.1e-2}
      - {name: gkls-easy-4, functions: 20, runs: 1, near: [standard]}

  ablation-switches:
    <<: *ablation
    runs: 30
    budget: 5000
    problems: [sparse-portfolio]
    methods:
      - auto
      - {name: auto, variant: kicks, options: {without: [kicks]}}

  # Rastrigin's function, also with integers or constraints, the step ellipsoid and Schaffer's function.
  ablation-rugged:
    dimensions: [5]
    instances: [3, 4, 5, 6, 7, 8, 9, 10, 51, 52, 53, 54, 55, 56, 57, 58]
    budget_per_variable: 1000
    smoke: {problems: 2, budget: 40}
    problems: [bbob-f3, bbob-mixint-f3, bbob-constrained-f51, bbob-f7, bbob-f17]
    methods:
      - auto
      - {name: auto, variant: coordinates, options: {without: [coordinates]}}
      - {name: auto, variant: cma, options: {without: [cma]}}
      - {name: auto, variant: forecast, options: {without: [forecast]}}
      - {name: auto, variant: trend, options: {without: [trend]}}

  # The same kinds in ten variables, where a model has more to learn and a sample shows less.
  ablation-forecast:
    <<: &larger
      dimensions: [10]
      instances: [3, 4, 5, 6, 7, 8, 9, 10, 51, 52, 53, 54, 55, 56, 57, 58]
      budget_per_variable: 500
      smoke: {problems: 2, budget: 40}
    problems: [bbob-f7, bbob-f17, bbob-mixint-f7, bbob-mixint-f17]
    methods:
      - auto
      - {name: auto, variant: forecast, options: {without: [forecast]}}

  ablation-separable:
    <<: *larger
    problems: [bbob-constrained-f44]
    methods:
      - auto
      - {name: auto, variant: separable, options: {without: [separable]}}

  ablation-long:
    <<: *ablation
    runs: 24
    parts: 2
    budget: 100000
    problems: [{name: g02, gap: 0.03}]
    methods:
      - auto
      - {name: auto, variant: evolution, options: {without: [evolution]}}

notebooks:
  - name: head-to-head
    parameters:
      experiments: [tuning, held-out]
      substitutes: [long-step]
      labels: {shgo: shgo + slsqp}
      families:
        - [welded-beam-ragsdell, welded-beam-ragsdell-rounded]
        - [speed-reducer-1, speed-reducer-2, speed-reducer-2-continuous]
        - [pressure-vessel, pressure-vessel-continuous]
        - [clutch-brake-citgo, clutch-brake]
        - [rolling-bearing, rolling-bearing-continuous, rolling-bearing-standard]
      kinds:
        nonsmooth: [rosen-suzuki-folded, maxquad]
        noisy or rounded outputs: [hs66-noisy, hs72-rounded]
        many local minima: [g02, g08, g12, point-packing, concave-knapsack]
        failing evaluations: [hs110-failing, hs65-failing]
  - name: auto
