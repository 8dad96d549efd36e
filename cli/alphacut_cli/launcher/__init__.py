"""What `alphacut serve` and `alphacut worker` do: start processes and keep them running."""
