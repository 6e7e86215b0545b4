"""The manual as a site. `make docs` builds it."""

from censreport import __version__

project = "censreport"
release = __version__
html_title = f"censreport {__version__}"
extensions = ["myst_parser", "scripts.manual.site"]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_update_mathjax = False
myst_heading_anchors = 4
myst_heading_slug_func = "scripts.manual.pages.anchor"
# Straight quotes and double hyphens are often meant to be typed.
smartquotes = False
highlight_language = "text"

html_theme = "furo"
html_math_renderer = "mathml"
html_static_path = ["style"]
html_css_files = ["manual.css"]
html_show_copyright = html_show_sphinx = html_copy_source = html_use_index = False
