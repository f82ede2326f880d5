//! Positions that share their beginnings, so that all those of a deep term take linear space.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::Position;

/// A [`Position`] that is cloned, hashed and extended in constant time. The default is the root.
#[derive(Clone, Default)]
pub struct Path(Option<Arc<Link>>);

struct Link {
    above: Path,
    argument: usize,
    hash: u64,
}

impl Path {
    pub fn then(&self, argument: usize) -> Path {
        let hash = FxBuildHasher.hash_one((self, argument));
        Path(Some(Arc::new(Link { above: self.clone(), argument, hash })))
    }

    fn upwards(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.0.as_deref(), |link| link.above.0.as_deref()).map(|link| link.argument)
    }

    pub fn position(&self) -> Position {
        let mut position: Position = self.upwards().collect();
        position.reverse();
        position
    }

    pub fn starts_with(&self, position: &[usize]) -> bool {
        position.is_empty() || self.position().starts_with(position)
    }
}

impl From<&[usize]> for Path {
    fn from(position: &[usize]) -> Path {
        position.iter().fold(Path::default(), |path, &argument| path.then(argument))
    }
}

impl PartialEq for Path {
    fn eq(&self, other: &Path) -> bool {
        self.0.as_ref().map(Arc::as_ptr) == other.0.as_ref().map(Arc::as_ptr)
            || self.upwards().eq(other.upwards())
    }
}

impl Eq for Path {}

impl Hash for Path {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.as_ref().map_or(1, |link| link.hash));
    }
}

impl std::fmt::Debug for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.position().fmt(out)
    }
}

impl Drop for Path {
    /// Frees long paths in a loop, because a caller's stack may be small.
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.above.0.take();
        }
    }
}
