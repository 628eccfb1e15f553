//! A result that is kept until its inputs change.

use std::sync::Arc;

use crate::Result;

pub struct Memo<Key, Value>(Option<(Key, Arc<Value>)>);

impl<Key: PartialEq, Value> Memo<Key, Value> {
    pub fn get(&self, key: &Key) -> Option<Arc<Value>> {
        let (_, value) = self.0.as_ref().filter(|(kept, _)| kept == key)?;
        Some(Arc::clone(value))
    }

    pub fn set(&mut self, key: Key, value: Value) -> Arc<Value> {
        Arc::clone(&self.0.insert((key, Arc::new(value))).1)
    }

    /// The old value is dropped before a new one is made, so that memory holds only one.
    pub fn get_or_make(
        &mut self,
        key: Key,
        make: impl FnOnce() -> Result<Value>,
    ) -> Result<Arc<Value>> {
        if let Some(value) = self.get(&key) {
            return Ok(value);
        }
        self.0 = None;
        Ok(self.set(key, make()?))
    }
}

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self(None)
    }
}
