//! Keeps the variables of unoptimised async functions in the debugging information.
//!
//! The compiler says where each lies in the function's context, which is in a register. LLVM forgets
//! a variable if that register is reused before its scope begins, but never one on the stack.

const DECLARE: &str = "  call void @llvm.dbg.declare(metadata ptr ";
const EXPRESSION: &str = "!DIExpression(DW_OP";
const SLOT: &str = "%swift9.context";

/// Has each part of an async function keep its context on the stack, and declare variables by that.
pub(crate) fn pin(ir: String) -> String {
    if !ir.contains(DECLARE) {
        return ir;
    }
    let (mut out, mut context) = (String::with_capacity(ir.len()), None);
    let mut lines = ir.split_inclusive('\n').peekable();
    while let Some(line) = lines.next() {
        let declared =
            context.and_then(|context| line.strip_prefix(DECLARE)?.strip_prefix(context));
        match declared.filter(|rest| rest.starts_with(',') && rest.contains(EXPRESSION)) {
            Some(rest) => {
                let rest = rest.replacen(EXPRESSION, "!DIExpression(DW_OP_deref, DW_OP", 1);
                out.extend([DECLARE, SLOT, &rest]);
            }
            None => out += line,
        }
        if line.starts_with("define ") {
            let parameter = line.split_once(" swiftasync ").map(|(_, rest)| rest);
            context = parameter.and_then(|it| it.split([',', ')']).next()?.rsplit(' ').next());
            if let Some(context) = context {
                // After the label of the first block.
                out.extend(lines.next_if(|next| !next.starts_with(' ')));
                out += &format!("  {SLOT} = alloca ptr\n  store ptr {context}, ptr {SLOT}\n");
            }
        }
    }
    out
}
