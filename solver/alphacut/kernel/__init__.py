"""The compiled parametric simplex method. docs/kernel.md explains how the parts fit."""
