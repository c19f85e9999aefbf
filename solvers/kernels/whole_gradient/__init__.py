"""Steps that form a whole estimate of the gradient: those of ASGCD and Katyusha's Option I."""
