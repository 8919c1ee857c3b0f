//! Published algorithms for `combos`.
