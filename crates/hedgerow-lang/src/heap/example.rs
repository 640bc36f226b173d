//! Makes a value of what a search has found.

use hedgerow_analysis::explorer::Event;
use hedgerow_values::compare::Sample;

use super::{Heap, Stack, Value};

impl Heap {
    pub(crate) fn example(&mut self, events: Vec<Event>) -> Value {
        let mut stack = Stack::default();
        let (top, mut open) = (stack.level(), Vec::new());
        for event in events {
            match event {
                Event::Start(name) => open.push((self.intern(name), stack.level())),
                Event::Attribute(name, sample) => {
                    stack.push_attribute(self.intern(name), self.sample(&sample));
                }
                Event::Text(sample) => stack.push(self.sample(&sample)),
                Event::End => {
                    let Some((name, level)) = open.pop() else {
                        break;
                    };
                    let inside = stack.finish(level, self);
                    stack.push_element(name, inside);
                }
            }
        }
        stack.finish(top, self)
    }

    fn sample(&mut self, sample: &Sample) -> Value {
        if sample.bindings.is_empty() {
            return self.string(&sample.text);
        }
        let text = self.prefixes.respell(&sample.text, sample);
        self.string(&text)
    }
}
