format: jb-book
root: book/00-welcome
parts:
  - chapters:
      - file: book/playground
  - caption: The pieces
    chapters:
      - file: book/01-networks
      - file: book/02-qubits
      - file: book/03-amplification
      - file: book/03b-estimation
      - file: book/04-l2-bst
      - file: book/05-ripe
      - file: book/06-implicit-weights
      - file: book/06b-loading-a-row
  - caption: The algorithms
    chapters:
      - file: book/07-training
      - file: book/08-evaluation
      - file: book/09-quantum-inspired
      - file: book/workshop
  - caption: The evidence
    chapters:
      - file: book/10-reproducing
      - file: book/11-when-it-wins
      - file: book/12-true-noise
      - file: book/13-cheaper
      - file: book/13b-the-race
      - file: book/14-real-machines
      - file: book/14b-a-qram
      - file: book/15-your-experiments
      - file: book/afterword
  - caption: Appendices
    chapters:
      - file: book/deeper
      - file: book/on-a-device
      - file: book/teaching
      - file: book/glossary
      - file: book/notation
      - file: book/differences
      - file: book/paper-map
      - file: book/api
      - file: book/benchmarks
      - file: book/contributing
      - file: book/bibliography
