//! From a spanning tree to the clusters with the most excess of mass.

use super::spanning::Edge;

/// Two subtrees that single linkage joins. Points are nodes 0 to n - 1, and join i is node n + i.
struct Join {
    children: [usize; 2],
    size: usize,
    /// One over the length of the edge.
    density: f64,
}

/// A branch of the tree that keeps at least the minimum number of points.
struct Branch {
    parent: usize,
    birth: f64,
    /// The sum over its points of the range of densities for which they belong to it.
    stability: f64,
}

/// Each point's cluster, and the stability of each cluster.
pub fn most_stable_clusters(edges: Vec<Edge>, min_size: usize) -> (Vec<Option<u32>>, Vec<f64>) {
    let (branches, last_branch) = condense(&single_linkage(edges), min_size);

    // Children come after their parents. A branch is worth keeping if it beats its descendants.
    let mut below = vec![0.0; branches.len()];
    for (index, branch) in branches.iter().enumerate().skip(1).rev() {
        below[branch.parent] += branch.stability.max(below[index]);
    }
    let (mut cluster_of, mut stabilities) = (vec![None; branches.len()], Vec::new());
    for (index, branch) in branches.iter().enumerate().skip(1) {
        cluster_of[index] = cluster_of[branch.parent];
        if cluster_of[index].is_none() && branch.stability >= below[index] {
            cluster_of[index] = Some(stabilities.len() as u32);
            stabilities.push(branch.stability);
        }
    }
    (
        last_branch
            .into_iter()
            .map(|branch| cluster_of[branch])
            .collect(),
        stabilities,
    )
}

fn single_linkage(mut edges: Vec<Edge>) -> Vec<Join> {
    let n = edges.len() + 1;
    edges.sort_by(|a, b| a.length.total_cmp(&b.length));
    let mut parents: Vec<usize> = (0..2 * n - 1).collect();
    let mut joins: Vec<Join> = Vec::with_capacity(n);
    for edge in edges {
        let children = edge.ends.map(|mut node| {
            while parents[node] != node {
                parents[node] = parents[parents[node]];
                node = parents[node];
            }
            parents[node] = n + joins.len();
            node
        });
        let size = children
            .iter()
            .map(|&child| size_of_node(&joins, n, child))
            .sum();
        // Identical points would make the sums of densities infinite.
        joins.push(Join {
            children,
            size,
            density: edge.length.max(1e-30).recip(),
        });
    }
    joins
}

fn size_of_node(joins: &[Join], n_points: usize, node: usize) -> usize {
    node.checked_sub(n_points)
        .map_or(1, |join| joins[join].size)
}

/// Walks down from the root. Returns the branches, and for each point the last that it was in.
fn condense(joins: &[Join], min_size: usize) -> (Vec<Branch>, Vec<usize>) {
    let n = joins.len() + 1;
    let mut branches = vec![Branch {
        parent: 0,
        birth: 0.0,
        stability: 0.0,
    }];
    let mut branch_of = vec![0; 2 * n - 1];
    for (index, join) in joins.iter().enumerate().rev() {
        let branch = branch_of[n + index];
        let sizes = join.children.map(|child| size_of_node(joins, n, child));
        let is_fork = sizes.iter().all(|&size| size >= min_size);
        for (child, size) in join.children.into_iter().zip(sizes) {
            branch_of[child] = branch;
            if join.size >= min_size && (is_fork || size < min_size) {
                branches[branch].stability += size as f64 * (join.density - branches[branch].birth);
            }
            if is_fork {
                branch_of[child] = branches.len();
                branches.push(Branch {
                    parent: branch,
                    birth: join.density,
                    stability: 0.0,
                });
            }
        }
    }
    branch_of.truncate(n);
    (branches, branch_of)
}
