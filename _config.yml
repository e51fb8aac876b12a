title: Wide beams from small codebooks
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [.venv, _build, "**.ipynb_checkpoints", "**/outputs", tests, irslib, book/slides, .*]

# Set url to the project's GitHub address, and the Binder, Colab and repository
# buttons appear. Then run make notebooks, which puts it in each chapter's install message.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

html:
  home_page_in_navbar: true
  favicon: book/_static/favicon.svg
  extra_footer: >-
    <p>An independent companion to arXiv:2009.05956v1. It is not the work of that
    paper's authors.</p>

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon, sphinx-mathjax-offline]
  local_extensions:
    companion: book/_ext
  recursive_update: true
  config:
    language: en
    html_static_path: [book/_static]
    html_context: {default_mode: auto}
    html_show_copyright: false
    # Without this a chapter that crashes would still build.
    nb_execution_raise_on_error: true
    nb_render_markdown_format: myst
    nb_ipywidgets_js: {}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    # On a slow line the page works, and stays where the reader put it, before MathJax is in.
    mathjax_options: {async: async}
    # MathJax would make each formula a tab stop.
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
    # The copy button takes an example's code, without its prompts and its output.
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    copybutton_copy_empty_lines: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    # Names that share a description stay one entry, as in the docstring.
    napoleon_use_param: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_rtype: false
    napoleon_preprocess_types: true
    napoleon_attr_annotations: false
    # A name in backticks links to its entry on the API page, if it has one.
    default_role: py:obj
    bibtex_default_style: plain
    html_theme_options:
      navigation_with_keys: false
      pygments_light_style: a11y-high-contrast-light
      pygments_dark_style: a11y-high-contrast-dark
