format: jb-book
root: book/intro
parts:
  - caption: The paper's idea
    numbered: 1
    chapters:
      - file: book/system_model
      - file: book/dft_design
      - file: book/linear_design
      - file: book/quadratic_design
      - file: book/erfi_derivation
      - file: book/ideal_tradeoff
  - caption: The paper's figures
    numbered: 1
    chapters:
      - file: book/figure_1
      - file: book/figure_2
      - file: book/figure_3
  - caption: Can we do better?
    numbered: 1
    chapters:
      - file: book/exact_tradeoff
      - file: book/twisted_design
      - file: book/optimized_codebooks
      - file: book/discrete_phases
      - file: book/beam_training
      - file: book/rivals_and_limits
  - caption: On a real wall
    numbered: 1
    chapters:
      - file: book/coverage_regions
      - file: book/near_field
      - file: book/bandwidth
      - file: book/mutual_coupling
  - caption: Your own surface
    numbered: 1
    chapters:
      - file: book/design_your_own
      - file: book/score_your_own
  - caption: Reference
    chapters:
      - file: book/glossary
      - file: book/notation
      - file: book/paper_map
      - file: book/equations
      - file: book/differences
      - file: book/api
      - file: book/running
      - file: book/file_formats
      - file: book/teaching
      - file: book/performance
      - file: book/maintaining
      - file: book/bibliography
