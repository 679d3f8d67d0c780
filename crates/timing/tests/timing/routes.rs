//! Routes take the cycles that their instructions take one at a time.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use swift9_timing::{Detail, Leg, Mac, Model, Pc};

use crate::rig::code;

/// Each with its number of operands. All end in a branch through a register.
const BLOCKS: [(&str, usize); 4] = [
    ("lwz r3, 0(r4); stw r3, 0(r5); cmpwi r3, 0; beqlr", 2),
    (
        "mullw r3, r3, r4; lfd f1, 0(r4); addi r4, r4, 8; addi r5, r5, 8; stb r3, 0(r5); dcbz r0, r4; blr",
        4,
    ),
    ("addi r3, r3, 1; bctr", 0),
    (
        "nop; nop; nop; nop; nop; nop; nop; nop; nop; nop; nop; nop; lwz r3, 0(r4); stmw r20, 0(r4); blr",
        2,
    ),
];

/// Addresses that compete for a few sets of every cache.
fn crowded() -> impl Strategy<Value = u32> {
    (0..12u32, 0..20u32).prop_map(|(way, word)| 0x100_0000 + (way << 18) + 4 * word)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, rng_seed: RngSeed::Fixed(750), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn however_their_code_and_data_fare(
        routes in prop::collection::vec(prop::collection::vec((crowded(), 0..4usize), 1..5), 12),
        runs in prop::collection::vec((0..12usize, prop::array::uniform16(crowded())), 30),
        detail in prop::sample::select(&[Detail::Exact, Detail::Pipeline][..]),
    ) {
        let words = BLOCKS.map(|(text, _)| code(text));
        let count = |block: usize| if detail == Detail::Exact { BLOCKS[block].1 } else { 0 };
        let legs = |route: usize, last: Option<Pc>| {
            let nexts = routes[route].iter().skip(1).map(|it| Some(Pc(it.0))).chain([last]);
            routes[route].iter().zip(nexts).map(|(&(start, block), next)| Leg::new(Pc(start), &words[block], next))
        };
        let (mut quick, mut plain) = (Model::new(Mac::default(), detail), Model::new(Mac::default(), detail));
        plain.disable_memo();
        // A route that ends elsewhere must not end at its next instruction, so each goes home.
        let (home, back) = (Pc(0x40), code("bctr"));
        let ids = Vec::from_iter((0..12).map(|route| quick.define_route(legs(route, None))));
        for (index, (route, values)) in runs.iter().cycle().enumerate().take(300) {
            let (mut log, mut rest) = (vec![ids[*route]], &values[..]);
            for (leg, &(_, block)) in legs(*route, Some(home)).zip(&routes[*route]) {
                let operands = rest.split_off(..count(block)).unwrap();
                plain.observe(leg, operands);
                log.extend(operands);
            }
            quick.replay(&log, home);
            let next = Pc(routes[runs[(index + 1) % runs.len()].0][0].0);
            for model in [&mut quick, &mut plain] {
                model.observe(Leg::new(home, &back, Some(next)), &[]);
            }
        }
        prop_assert_eq!(quick.stats(), plain.stats());
    }
}
