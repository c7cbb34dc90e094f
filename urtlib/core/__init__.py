"""The scenario and the types that every other layer shares. Imports nothing from the rest of urtlib."""
