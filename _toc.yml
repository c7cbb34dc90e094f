format: jb-book
root: index
parts:
  - caption: The paper
    chapters:
      - file: paper
  - caption: The hourly model
    numbered: 1
    chapters:
      - file: 01-demand
      - file: 02-capacity
      - file: 03-matching
      - file: 04-model
  - caption: Beside the model
    chapters:
      - file: 11-explorer
      - file: paper-departures
  - caption: The best plan
    numbered: 1
    chapters:
      - file: 05-genetic
      - file: 06-comparison
      - file: 07-optimum
      - file: 08-ledger
  - caption: Your own numbers
    chapters:
      - file: running
      - file: sensitivity
      - file: own-method
  - caption: Train by train
    numbered: 1
    chapters:
      - file: real-trains
      - file: 09-trains
      - file: 10-stress
      - file: overflow
      - file: retiming
      - file: calibration
      - file: real-days
      - file: answer
  - caption: Try it
    chapters:
      - file: own-hub
      - file: gtfs
      - file: checking
      - file: publishing
  - caption: Appendices on the paper
    chapters:
      - file: paper-inputs
      - file: paper-readings
      - file: paper-claims
      - file: paper-map
  - caption: Reference
    chapters:
      - file: glossary
      - file: scenario
      - file: reading
      - file: records
      - file: commands
      - file: api
      - file: method-code
      - file: methods
      - file: data
      - file: benchmarks
      - file: downloads
      - file: bibliography
