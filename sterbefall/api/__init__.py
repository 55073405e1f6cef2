"""One module per public function. Each reads, calls the models, and wraps the outcome in a result."""
