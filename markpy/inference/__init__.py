"""Fitting a model, and comparing fitted models."""
