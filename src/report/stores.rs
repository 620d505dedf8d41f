//! The store benchmark as a table, JSON, CSV or a plot.
