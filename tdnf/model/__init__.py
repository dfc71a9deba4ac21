"""The nouns: media, waveforms, answers, errors, and the `Radiator` that gives the answers."""
