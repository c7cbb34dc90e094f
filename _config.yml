# `urt book` gathers notebooks/ and book/ into one flat folder, and builds that with these settings.
# A hub's book has the title and the author of its scenario's [book].
title: Clearing the hub
author: The urtlib developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, files, owners-files]

execute:
  execute_notebooks: "off" # papermill has done it
  stderr_output: remove

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

sphinx:
  config:
    # Jupyter Book's own list, less what the book does not use. Thebe's script fails on load.
    extensions:
      - myst_nb
      - jupyter_book
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments # inert, but Jupyter Book always configures it
      - sphinx_copybutton
      - sphinx_design
      - sphinx_external_toc
      - sphinx_multitoc_numbering
      - sphinxcontrib.bibtex
    bibtex_default_style: plain
    html_context: { default_mode: auto }
    mathjax_path: tex-svg-full.js
    mathjax3_config:
      options: { enableMenu: false }
      startup: { elements: [article] } # so that a title in the margins stays text
    nb_render_markdown_format: myst
    myst_heading_anchors: 4
    myst_dmath_allow_space: false # so that "$5 and $6" is no formula
    suppress_warnings: [myst.header, misc.highlighting_failure] # an owner's page may skip a level of heading
    smartquotes: true
    smartquotes_action: D # dashes alone, for the " -- " that Sphinx puts after a parameter
    numfig: false
    html_use_index: false
    html_copy_source: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    napoleon_use_ivar: true
    default_role: literal
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_download_button: false
      use_fullscreen_button: false
      search_bar_text: Search this book
