"""Has a module for each public function, which reads, calls the models and returns a result."""
