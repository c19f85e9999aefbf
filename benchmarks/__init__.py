"""Speed, as ratios measured side by side on one thread."""
