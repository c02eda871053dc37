title: Quantum algorithms for feedforward neural networks
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", "**/__pycache__", "**/node_modules", benchmarks, dist, src, tests]

execute:
  execute_notebooks: cache # filled by book/_ext/execution
  timeout: 3600 # seconds for one cell
  stderr_output: remove

repository:
  url: ""

html:
  favicon: book/_static/tree.svg

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx_reredirects]
  local_extensions:
    api_examples: book/_ext
    downloads: book/_ext
    execution: book/_ext
    link_targets: book/_ext
    explorer_script: book/_ext
    live: book/_ext
    moved_sections: book/_ext
    offline: book/_ext
    portable_markdown: book/_ext
    word_counts: book/_ext
  recursive_update: true
  config:
    # How long a chapter takes, where a usual one takes 10. The slowest start first, so that the
    # others fill in around them.
    chapter_weights:
      playground: 15
      10-reproducing: 110
      11-when-it-wins: 25
      13-cheaper: 15
      13b-the-race: 115
      14-real-machines: 20
      15-your-experiments: 35
      deeper: 35

    # The addresses that the chapters had in the first release.
    redirects:
      book/02-quantum-tools: 02-qubits.html
      book/03-l2-bst: 04-l2-bst.html
      book/04-ripe: 05-ripe.html
      book/05-implicit-weights: 06-implicit-weights.html
      book/06-training: 07-training.html
      book/07-evaluation: 08-evaluation.html
      book/08-quantum-inspired: 09-quantum-inspired.html
      book/09-reproducing: 10-reproducing.html
      book/10-when-it-wins: 11-when-it-wins.html
      book/11-beyond: 12-true-noise.html
      book/12-your-experiments: 15-your-experiments.html

    # For each page, where its former sections are now. A home with no anchor keeps the old one.
    moved_sections:
      book/03-amplification:
        03b-estimation.html:
          - the-rounds-make-a-wave
          - the-fourier-transform
          - amplitude-estimation
          - the-exact-law
          - the-same-in-qiskit
          - what-we-have-gained
      book/06-implicit-weights:
        06b-loading-a-row.html:
          - making-it-likely
          - measuring-the-norm
          - what-amplification-leaves-over
          - the-cure
          - build-it-yourself
        deeper.html: [does-a-low-rank-start-hurt]
      book/07-training:
        10-reproducing.html: [the-r-factors, measuring-r]
        deeper.html: [on-circuits]
      book/12-true-noise:
        deeper.html: [was-the-gaussian-fair]
      book/13-cheaper:
        13b-the-race.html: [three-prices-of-one-row, a-fair-race, the-rival-s-turn]
      book/14-real-machines:
        14b-a-qram.html: [a-qram-gate-by-gate, look-up-rotate-undo]
      book/15-your-experiments:
        api.html: [your-own-explorer, from-one-machine-to-many]

    language: en
    project: qffnn
    html_static_path: [book/_static]
    html_css_files: [book.css, explorer.css]
    html_js_files: [explorer.js, fit-maths.js, readers-place.js, search-marks.js, wide-blocks.js]
    html_context: {default_mode: auto}
    html_copy_source: false
    html_show_copyright: false
    html_show_search_summary: false # it fetches pages, which file:// forbids
    html_theme_options:
      logo:
        text: Quantum algorithms for feedforward neural networks
        alt_text: A binary tree with one path marked
      navbar_persistent: [] # the sidebar already has a search field
      footer_content_items: ""
      use_download_button: false # each chapter has its own link, to a notebook without outputs
      use_fullscreen_button: false
    html_logo: book/_static/tree.svg

    myst_dmath_double_inline: true
    myst_heading_anchors: 3
    myst_linkify_fuzzy_links: false # or network.py would link to Paraguay
    nb_ipywidgets_js: {}
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    mathjax3_config:
      options:
        enableMenu: false # its entries load files that the book does not ship
      tex:
        packages:
          "[-]": [noerrors, noundefined] # so that a typo is an error the tests can see

    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    default_role: code
    strip_signature_backslash: true # keeps the underscore of classes_
    bibtex_default_style: plain
    bibtex_cite_id: "{key}" # what a link to a source names
