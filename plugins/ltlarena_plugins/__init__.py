"""The plugins that ship with ltlarena. They use its public API, as yours would."""
