"""A result as one HTML file. It lies below the results, so that each can offer `to_html`."""
