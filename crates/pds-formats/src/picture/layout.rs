//! A layered layout, from top to bottom.
//!
//! Nodes are numbered breadth first, so each arrow is laid from its lower number to its higher one.
//! Nodes take the even layers. An arrow gets a place in each layer that it crosses, and one of them
//! holds its label, so nothing overlaps.

/// The least room between two places of a layer, and between two layers.
const GAP: f64 = 22.0;
const LAYER_GAP: f64 = 26.0;
const STARTS: usize = 32;
const SWEEPS: usize = 8;
const STRAIGHTENINGS: usize = 100;

/// A rectangle by its centre. `beside` is more room on its right.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Spot {
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub beside: f64,
}

pub(super) struct Layout {
    /// The nodes come first.
    pub places: Vec<Spot>,
    /// For each arrow, its places from top to bottom, both ends included, and the one with its label.
    pub routes: Vec<(Vec<usize>, usize)>,
    layers: Vec<Vec<usize>>,
    /// For each place, those that arrows join it to in the layers above and below.
    neighbours: Vec<[Vec<usize>; 2]>,
}

impl Layout {
    /// Each arrow is its upper node, its lower node, and the size of its label.
    pub fn new(nodes: Vec<Spot>, arrows: &[(usize, usize, Spot)]) -> Self {
        let mut layer_of = vec![0; nodes.len()];
        for node in 0..nodes.len() {
            layer_of[node] = arrows
                .iter()
                .filter(|arrow| arrow.1 == node)
                .map(|arrow| layer_of[arrow.0] + 2)
                .max()
                .unwrap_or(0);
        }
        let layers = vec![Vec::new(); layer_of.iter().max().map_or(0, |last| last + 1)];
        let mut layout = Self { places: Vec::new(), routes: Vec::new(), layers, neighbours: Vec::new() };
        nodes.into_iter().zip(&layer_of).for_each(|(node, &layer)| _ = layout.add(node, layer));
        for &(upper, lower, label) in arrows {
            let middle = ((layer_of[upper] + layer_of[lower] - 1) / 2) | 1;
            let between = (layer_of[upper] + 1..layer_of[lower])
                .map(|layer| layout.add(if layer == middle { label } else { Spot::default() }, layer));
            let route: Vec<usize> = [upper].into_iter().chain(between).chain([lower]).collect();
            for pair in route.windows(2) {
                layout.neighbours[pair[0]][1].push(pair[1]);
                layout.neighbours[pair[1]][0].push(pair[0]);
            }
            let labelled = route[middle - layer_of[upper]];
            layout.routes.push((route, labelled));
        }
        layout.order();
        layout.spread();
        layout
    }

    fn add(&mut self, place: Spot, layer: usize) -> usize {
        self.places.push(place);
        self.neighbours.push(Default::default());
        self.layers[layer].push(self.places.len() - 1);
        self.places.len() - 1
    }

    /// Where the neighbours on these sides would have a place.
    fn pull(&self, place: usize, sides: &[usize]) -> f64 {
        let others: Vec<f64> = sides
            .iter()
            .flat_map(|&side| &self.neighbours[place][side])
            .map(|&other| self.places[other].x)
            .collect();
        if others.is_empty() {
            self.places[place].x
        } else {
            others.iter().sum::<f64>() / others.len() as f64
        }
    }

    /// Keeps the order with the fewest crossings that sweeps find from a few different starts.
    fn order(&mut self) {
        let mut best = (usize::MAX, Vec::new());
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..STARTS {
            for (rank, &place) in self.layers.iter().flat_map(|layer| layer.iter().enumerate()) {
                self.places[place].x = rank as f64;
            }
            self.sweep();
            let crossings = self.crossings();
            if crossings < best.0 {
                best = (crossings, self.layers.clone());
            }
            self.layers.iter_mut().for_each(|layer| layer.sort_by_cached_key(|_| rng.u32(..)));
        }
        self.layers = best.1;
    }

    fn crossings(&self) -> usize {
        let below = |layer: &Vec<usize>| {
            let ends = layer
                .iter()
                .flat_map(|&upper| self.neighbours[upper][1].iter().map(move |&lower| [upper, lower]));
            let ends: Vec<[f64; 2]> = ends.map(|ends| ends.map(|place| self.places[place].x)).collect();
            ends.iter().map(|a| ends.iter().filter(|b| a[0] < b[0] && a[1] > b[1]).count()).sum::<usize>()
        };
        self.layers.iter().map(below).sum()
    }

    /// Sorts each layer by its neighbours, down and up in turn.
    fn sweep(&mut self) {
        for sweep in 0..=SWEEPS {
            for step in 0..self.layers.len() {
                let layer = if sweep % 2 == 0 { step } else { self.layers.len() - 1 - step };
                let mut pulled: Vec<(f64, usize)> =
                    self.layers[layer].iter().map(|&place| (self.pull(place, &[sweep % 2]), place)).collect();
                pulled.sort_by(|a, b| a.0.total_cmp(&b.0));
                self.layers[layer] = pulled.iter().map(|&(_, place)| place).collect();
                pulled.iter().zip(0..).for_each(|(&(_, place), rank)| self.places[place].x = f64::from(rank));
            }
        }
    }

    fn spread(&mut self) {
        for _ in 0..STRAIGHTENINGS {
            (0..self.layers.len()).for_each(|layer| self.straighten(layer));
        }
        let mut top = 0.0;
        for layer in &self.layers {
            let height = layer.iter().map(|&place| self.places[place].height).fold(0.0, f64::max);
            for &index in layer {
                let place = &mut self.places[index];
                // An arrow that only passes through goes straight down the whole layer.
                place.height = if place.width == 0.0 { height } else { place.height };
                place.y = top + height / 2.0;
            }
            top += height + LAYER_GAP;
        }
    }

    /// Moves the places of a layer as near to their neighbours as their order allows. Runs of places
    /// that press against each other move as one (pool adjacent violators).
    fn straighten(&mut self, layer: usize) {
        let mut offsets = Vec::new();
        let mut runs = Vec::<(f64, usize)>::new();
        let mut taken = 0.0;
        for &index in &self.layers[layer] {
            let Spot { width, beside, .. } = self.places[index];
            offsets.push(taken + width / 2.0);
            let mut run = (self.pull(index, &[0, 1]) - taken - width / 2.0, 1);
            while let Some(before) = runs.pop_if(|before| before.0 / before.1 as f64 > run.0 / run.1 as f64) {
                run = (run.0 + before.0, run.1 + before.1);
            }
            runs.push(run);
            taken += width + beside + GAP;
        }
        let shifts = runs.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f64, count));
        for ((&index, offset), shift) in self.layers[layer].iter().zip(offsets).zip(shifts) {
            self.places[index].x = offset + shift;
        }
    }

    /// Where the arrow between a node and a place next to it meets the node. Arrows are spread along
    /// the node's top or bottom in the order in which they come.
    pub fn port(&self, node: usize, other: usize) -> f64 {
        let own = self.places[node];
        let side = &self.neighbours[node][usize::from(self.places[other].y > own.y)];
        let rank = side.iter().filter(|&&third| self.places[third].x < self.places[other].x).count();
        own.x + (own.width - 8.0).max(0.0) * ((rank + 1) as f64 / (side.len() + 1) as f64 - 0.5)
    }
}
