//! The strongly connected components of a graph, by Tarjan's algorithm.
//!
//! The graph is given by a function, so that it need not be copied, and the search pays into a budget.

use crate::support::flat::Rows;
use crate::{Budget, Exhausted};

/// Components are numbered so that no edge leads to a higher number: callees come before callers.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Components {
    of_vertex: Vec<u32>,
    members: Rows<u32>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    Unseen,
    /// At this place on the stack of open vertices.
    Open(u32),
    Closed,
}

/// A vertex on the path of the search.
struct OpenVertex<Edges> {
    place: u32,
    /// The lowest place that it is known to reach.
    lowest: u32,
    edges: Edges,
}

impl Components {
    pub fn new<Edges: Iterator<Item = usize>>(
        vertices: usize,
        successors: impl Fn(usize) -> Edges,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        budget.reserve(20 * vertices)?;
        let mut found = Self { of_vertex: vec![0; vertices], members: Rows::default() };
        let mut visits = vec![Visit::Unseen; vertices];
        let mut open = Vec::<u32>::new();
        let mut path = Vec::<OpenVertex<Edges>>::new();
        for root in 0..vertices {
            let mut next = Some(root);
            loop {
                budget.spend(2)?;
                match next.map(|vertex| (vertex, visits[vertex])) {
                    Some((vertex, Visit::Unseen)) => {
                        let place = open.len() as u32;
                        visits[vertex] = Visit::Open(place);
                        open.push(vertex as u32);
                        path.push(OpenVertex { place, lowest: place, edges: successors(vertex) });
                    }
                    Some((_, Visit::Open(place))) => reach(&mut path, place),
                    Some((_, Visit::Closed)) => {}
                    None => {
                        let done = path.pop().expect("only a vertex on the path runs out of edges");
                        if done.lowest == done.place {
                            found.close(open.drain(done.place as usize..), &mut visits);
                        } else {
                            reach(&mut path, done.lowest);
                        }
                    }
                }
                let Some(frame) = path.last_mut() else { break };
                next = frame.edges.next();
            }
        }
        Ok(found)
    }

    fn close(&mut self, members: impl Iterator<Item = u32>, visits: &mut [Visit]) {
        let component = self.members.len() as u32;
        self.members.push(members.inspect(|&member| {
            visits[member as usize] = Visit::Closed;
            self.of_vertex[member as usize] = component;
        }));
    }

    pub fn count(&self) -> usize {
        self.members.len()
    }

    #[inline]
    pub fn of(&self, vertex: usize) -> usize {
        self.of_vertex[vertex] as usize
    }

    pub fn members(&self, component: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.members[component].iter().map(|&member| member as usize)
    }
}

fn reach<Edges>(path: &mut [OpenVertex<Edges>], place: u32) {
    if let Some(frame) = path.last_mut() {
        frame.lowest = frame.lowest.min(place);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_vertices_share_a_component_exactly_if_each_reaches_the_other() {
        pds_testkit::for_seeds(300, |rng| {
            let count = rng.usize(1..10);
            let edges: Vec<Vec<usize>> =
                (0..count).map(|_| (0..rng.usize(..3)).map(|_| rng.usize(..count)).collect()).collect();
            let reaches = |from: usize, to: usize| {
                let step = |seen: Vec<usize>, _| {
                    (0..count).filter(|v| seen.iter().any(|u| u == v || edges[*u].contains(v))).collect()
                };
                (0..count).fold(vec![from], step).contains(&to)
            };
            let found = Components::new(count, |v| edges[v].iter().copied(), &Budget::default()).unwrap();
            for (u, v) in (0..count).flat_map(|u| (0..count).map(move |v| (u, v))) {
                assert_eq!(found.of(u) == found.of(v), reaches(u, v) && reaches(v, u));
                assert!(!reaches(u, v) || found.of(v) <= found.of(u));
                assert_eq!(found.members(found.of(u)).any(|member| member == v), found.of(u) == found.of(v));
            }
        });
    }
}
