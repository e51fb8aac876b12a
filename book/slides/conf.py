"""Sphinx's settings for the slides. Build them with ``python -m tools.slides``."""

project = "Wide beams from small codebooks"
extensions = ["myst_parser", "sphinx_revealjs"]
myst_enable_extensions = ["dollarmath"]
smartquotes = False
html_copy_source = False
html_favicon = "../_static/favicon.svg"

# The site's own copy, so that the slides need no network.
mathjax_path = "../../_static/mathjax/tex-chtml.js"
# A hidden slide has no font size for MathJax to match.
mathjax3_config = {"chtml": {"matchFontHeight": False, "scale": 1.02}}

revealjs_static_path = ["static"]
revealjs_style_theme = "white"
revealjs_css_files = ["slides.css"]
revealjs_script_files = ["slides.js"]
revealjs_script_plugins = [
    {"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}
]
revealjs_script_conf = """{
    width: 1280, height: 720, margin: 0.02, center: false, display: "flex",
    hash: true, navigationMode: "linear", slideNumber: "c/t",
    transition: "none", backgroundTransition: "none",
    controls: false, scrollActivationWidth: null,
    pdfSeparateFragments: false, pdfMaxPagesPerSlide: 1,
}"""
