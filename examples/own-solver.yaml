# From the project's folder:  cp examples/own-solver.yaml config/ && ./reproduce own-solver
title: My solver in the head-to-head

experiments:
  tuning: &against-all
    borrow: head-to-head  # the experiment of the same name: problems, targets, seeds and runs
    methods:
      - {name: mine, solver: "examples/own_solver.py:evolve", options: {members: 40}}
  held-out: *against-all

notebooks:
  - {name: head-to-head, parameters: {method: mine}}
