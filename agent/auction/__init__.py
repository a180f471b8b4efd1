"""The Modified CCBBA of Gallud and Selva (2018), without rounds."""
