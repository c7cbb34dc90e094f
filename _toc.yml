format: jb-book
root: index
parts:
  - caption: Hour by hour
    numbered: 1
    chapters:
      - file: 01-demand
      - file: 02-capacity
      - file: 03-matching
      - file: 04-model
      - file: 05-genetic
      - file: 06-comparison
      - file: 07-optimum
      - file: 08-ledger
  - caption: Beside the paper
    chapters:
      - file: paper-readings
      - file: paper
      - file: paper-map
  - caption: Train by train
    numbered: 1
    chapters:
      - file: 09-trains
      - file: 10-stress
      - file: retiming
      - file: calibration
      - file: real-days
      - file: answer
  - caption: Try it
    chapters:
      - file: 11-explorer
      - file: running
      - file: own-hub
      - file: gtfs
      - file: publishing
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
