"""What members see: published notices, their statements, and a feed."""
