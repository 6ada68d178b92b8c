"""Numbers from the diagram, without a closed form: at any precision, and in float64."""
