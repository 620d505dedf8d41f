//! Verdicts and models as text and JSON.
