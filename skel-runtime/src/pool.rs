//! Keeps freed memory for reuse, up to a limit.

use std::collections::VecDeque;
use std::sync::Mutex;

use crate::lock;

/// Searching stays cheap with this many.
const MAX_ENTRIES: usize = 256;

pub struct Pool<K, V> {
    /// Each key, size and value, oldest first.
    entries: Mutex<VecDeque<(K, usize, V)>>,
    limit: usize,
}

impl<K: PartialEq, V> Pool<K, V> {
    pub fn new(limit: usize) -> Self {
        Pool { entries: Mutex::default(), limit }
    }

    pub fn take(&self, key: &K) -> Option<V> {
        let mut entries = lock(&self.entries);
        let newest = entries.iter().rposition(|entry| entry.0 == *key)?;
        entries.remove(newest).map(|entry| entry.2)
    }

    pub fn give(&self, key: K, bytes: usize, value: V) {
        if bytes > self.limit {
            return;
        }
        let mut entries = lock(&self.entries);
        entries.push_back((key, bytes, value));
        let mut held: usize = entries.iter().map(|entry| entry.1).sum();
        while held > self.limit || entries.len() > MAX_ENTRIES {
            held -= entries.pop_front().map_or(0, |oldest| oldest.1);
        }
    }

    pub fn clear(&self) {
        lock(&self.entries).clear();
    }
}
