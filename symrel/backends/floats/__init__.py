"""Values on float64 arrays. A route gives nan wherever floats fall short."""
