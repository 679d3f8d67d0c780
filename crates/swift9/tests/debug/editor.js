// What an editor does with `swift9 dap`. Usage: node editor.js SCENARIO SWIFT9
const assert = require("assert");
const fs = require("fs");
const os = require("os");
const path = require("path");
const { DebugClient } = require("@vscode/debugadapter-testsupport");

class Editor extends DebugClient {
  static async open() {
    const editor = new Editor(process.argv[3], "dap", "swift9", {}, true);
    editor.defaultTimeout = 500000;
    editor.output = { stdout: "", stderr: "", console: "" };
    editor.on("output", ({ body }) => (editor.output[body.category] += body.output));
    await editor.start();
    editor._adapterProcess.on("close", (status, signal) => assert(editor.isLeaving, `the adapter ended: ${status ?? signal} ${editor.output.stderr}`));
    assert((await editor.initializeRequest()).body.supportsStepBack);
    return editor;
  }

  stop() {
    this.isLeaving = true;
    return super.stop();
  }

  static async launch(launch) {
    const editor = await Editor.open();
    await Promise.all([editor.waitForEvent("initialized"), editor.launchRequest(launch)]);
    return editor;
  }

  // One that stands at the first line of `file` that has `text`.
  static async at(file, text, launch = { program: file }) {
    const editor = await Editor.launch(launch);
    const line = fs.readFileSync(file, "utf8").split("\n").findIndex((it) => it.includes(text)) + 1;
    await editor.breakAt(file, { line });
    assert.equal((await editor.go("configurationDone")).line, line);
    await editor.breakAt(file);
    return editor;
  }

  async ask(command, args) {
    return (await this.send(command, args)).body;
  }

  async breakAt(file, ...breakpoints) {
    return (await this.ask("setBreakpoints", { source: { path: path.resolve(file) }, breakpoints })).breakpoints;
  }

  // Gives the innermost frame at the next stop, with the stop's own fields.
  async go(command) {
    const next = new Promise((resolve, reject) => {
      const ended = () => reject(new Error(`the program ended: ${JSON.stringify(this.output)}`));
      this.once("terminated", ended);
      this.once("stopped", (event) => (this.off("terminated", ended), resolve(event.body)));
    });
    const [stop] = await Promise.all([next, this.ask(command, { threadId: this.thread ?? 1 })]);
    this.thread = stop.threadId;
    this.frames = (await this.ask("stackTrace", { threadId: this.thread })).stackFrames;
    return { ...stop, ...this.frames[0] };
  }

  async lines(...commands) {
    const lines = [];
    for (const command of commands) lines.push((await this.go(command)).line);
    return lines;
  }

  async finish(command = "continue") {
    const [exited] = await Promise.all([this.waitForEvent("exited"), this.ask(command, { threadId: 1 })]);
    return exited.body.exitCode;
  }

  async children({ variablesReference }, more = {}) {
    const { variables } = await this.ask("variables", { variablesReference, ...more });
    return Object.fromEntries(variables.map((it) => [it.name, it]));
  }

  async scope(name = "Locals", frame = this.frames[0]) {
    return (await this.ask("scopes", { frameId: frame.id })).scopes.find((it) => it.name == name);
  }

  async locals(frame) {
    return this.children(await this.scope("Locals", frame));
  }

  async value(expression, frame = this.frames[0]) {
    return (await this.ask("evaluate", { expression, frameId: frame.id, context: "repl" })).result;
  }
}

const texts = (variables) => Object.values(variables).map((it) => it.value).join("\n");

const scenarios = {
  async breakpoints_on_lines_functions_and_data() {
    const file = "returning.swift";
    const editor = await Editor.launch({ program: file, colour: "red" });
    const set = await editor.breakAt(
      file,
      { line: 44, condition: 'n == 30 && short == "hi"' },
      { line: 44, hitCondition: "2", logMessage: "n is {n} of {numbers}" },
      { line: 999 },
      { line: 44, condition: "n ==" },
    );
    assert.deepEqual(set.map((it) => it.verified), [true, true, false, false]);
    const functions = [{ name: "Dog.bark" }, { name: "share(_:)" }, { name: "nonesuch" }];
    const named = (await editor.ask("setFunctionBreakpoints", { breakpoints: functions })).breakpoints;
    assert.deepEqual(named.map((it) => it.verified), [true, true, false]);

    let stop = await editor.go("configurationDone");
    assert.deepEqual([stop.reason, stop.name, stop.line], ["function breakpoint", "share(_:)", 17]);
    stop = await editor.go("continue");
    assert.deepEqual([stop.reason, stop.hitBreakpointIds, await editor.value("total")], ["breakpoint", [set[0].id], "30"]);
    assert.equal(editor.output.console, "n is 20 of [10, 20, 30, 40]\nn is 30 of [10, 20, 30, 40]\n");

    const locals = await editor.scope();
    const { rex } = await editor.children(locals);
    const { dataId } = await editor.ask("dataBreakpointInfo", { variablesReference: rex.variablesReference, name: "age" });
    await editor.ask("setDataBreakpoints", { breakpoints: [{ dataId }] });
    assert.equal((await editor.go("continue")).name, "Dog.bark(at:)");
    assert.deepEqual([(await editor.go("continue")).reason, await editor.value("age")], ["data breakpoint", "4"]);
    assert.deepEqual([(await editor.go("reverseContinue")).reason, await editor.value("age")], ["data breakpoint", "3"]);
    await editor.ask("setDataBreakpoints", { breakpoints: [] });

    const { variablesReference } = await editor.scope("Globals");
    await editor.ask("setVariable", { variablesReference, name: "globalCount", value: "7 * 11" });
    await assert.rejects(editor.ask("setVariable", { variablesReference, name: "globalCount", value: "1 << 40" }), /cannot hold/);
    assert.equal(await editor.finish(), 0);
    assert.match(editor.output.stdout, /bye Rex\n119 77 a global/);
    assert.match(editor.output.stderr, /`colour` is not an attribute/);
    return editor;
  },

  async values_show_as_the_program_prints_them() {
    const editor = await Editor.launch({ program: "values.swift", args: ["garbage"] });
    await editor.ask("setFunctionBreakpoints", { breakpoints: [{ name: "stop" }] });
    let compared = 0;
    for (const command of ["configurationDone", ...Array(8).fill("continue")]) {
      editor.output.stdout = "";
      await editor.go(command);
      const shown = { ...(await editor.children(await editor.scope("Globals"))), ...(await editor.locals(editor.frames[1])) };
      for (const [, name, printed] of editor.output.stdout.matchAll(/^@ (\w+) = (.*)$/gm)) {
        assert.equal(shown[name].value, printed);
        compared += 1;
      }
      if (shown.grid) {
        assert.deepEqual([shown.grid.type, shown.grid.indexedVariables], ["Array<Array<Int>>", 3]);
        assert.equal(texts(await editor.children(shown.numbers, { filter: "indexed", start: 1, count: 1 })), "20");
        assert.equal((await editor.children(shown.table))['["two"]'].value, "2");
        assert.equal(await editor.value('deep["points"]?[0].label + "!"', editor.frames[1]), '"origin!"');
        assert.equal(await editor.value("slice[2] + slice.count", editor.frames[1]), "32");
      }
    }
    assert.equal(compared, 61);
    for (const { value } of Object.values(await editor.locals(editor.frames[1]))) assert.match(value, /^<.{1,40}>$/);
    return editor;
  },

  async objects_have_counts_a_history_and_a_reason_to_live() {
    const editor = await Editor.at("returning.swift", "return total");
    const rex = await editor.children((await editor.locals()).maybeDog);
    assert.deepEqual([rex.name.value, rex["[counts]"].value], ['"Rex"', "4 strong, 0 unowned, 0 weak"]);
    assert.equal((await editor.children(rex["[counts]"])).strong.value, "4");
    assert.match(texts(await editor.children(rex["[ARC history]"])), /alloc .*main\.Dog[^]*retain .* 3\/0\/0 -> 4\/0\/0, from share/);
    assert.match(texts(await editor.children(rex["[why alive]"])), /is held by the stack of the main task/);
    assert.match(await editor.value("monitor why rex.tricks"), /Dog\.tricks/);
    await editor.value("monitor break dealloc rex");
    assert.match((await editor.go("continue")).description, /deinit of main\.Dog/);
    return editor;
  },

  async steps_go_both_ways() {
    const editor = await Editor.launch({ program: "returning.swift", stopOnEntry: true });
    const entry = await editor.go("configurationDone");
    assert.deepEqual([entry.reason, entry.line], ["entry", 14]);
    await editor.breakAt("returning.swift", { line: 46 });
    assert.deepEqual(await editor.lines("continue", "stepIn", "stepOut", "next", "next"), [46, 24, 46, 47, 48]);
    assert.equal(await editor.value("total"), "109");
    assert.deepEqual(await editor.lines("stepBack", "stepBack"), [47, 46]);
    assert.equal(await editor.value("total"), "100");
    assert.match((await editor.go("reverseContinue")).description, /history begins/);
    await editor.breakAt("returning.swift");
    assert.equal(await editor.finish(), 0);
    assert.equal(editor.output.stdout.match(/bye Rex/g).length, 1);
    return editor;
  },

  async steps_go_into_the_runtime_if_asked() {
    const editor = await Editor.at("returning.swift", "return dog", { program: "returning.swift", stepIntoRuntime: true });
    for (let steps = 0; (await editor.go("stepIn")).name != "replace"; steps++) assert(steps < 9);
    assert.match(texts(await editor.locals()), /\(3 strong.*\n.*\(4 strong/);
    assert.match(fs.readFileSync(editor.frames[0].source.path, "utf8").split("\n")[editor.frames[0].line - 1], /compare_and_swap/);
    const outer = editor.frames.find((it) => it.name == "swift_retain");
    assert.match(await editor.value("reference", outer), /^main\.Dog 0x/);
    assert.equal(await editor.value("reference.name", outer), '"Rex"');
    return editor;
  },

  async steps_follow_an_await_and_tasks_are_threads() {
    let editor;
    for (const options of [[], ["--pool", "3", "--seed", "2"]]) {
      await editor?.stop();
      editor = await Editor.at("awaiting.swift", "await leaf(n + 1)", { program: "awaiting.swift", options });
      assert.deepEqual(await editor.lines("stepIn", "next"), [2, 3]);
      assert.deepEqual(editor.frames.slice(0, 3).map((it) => `${it.name}:${it.line}`), ["leaf(_:):3", "middle(_:):11", "outer():17"]);
      assert.equal(texts(await editor.locals(editor.frames[1])), '3\n"middle"');
      assert.deepEqual(await editor.lines("stepOut", "next", "next", "stepBack", "stepBack"), [11, 12, 13, 12, 11]);
    }
    await editor.stop();
    editor = await Editor.launch({ program: "awaiting.swift" });
    await editor.breakAt("awaiting.swift", { line: 2, condition: "n == 100" });
    await editor.go("configurationDone");
    const { threads } = await editor.ask("threads");
    assert.match(threads.map((it) => it.name).join(), /main task \(running\),Swift task 1 \(waiting for /);
    const { stackFrames } = await editor.ask("stackTrace", { threadId: threads[1].id });
    assert.equal(await editor.value("label", stackFrames.find((it) => it.name == "middle(_:)")), '"middle"');
    await assert.rejects(editor.ask("next", { threadId: threads[1].id }), /cannot be stepped/);
    return editor;
  },

  async c_has_variables_input_a_pause_and_a_crash() {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "swift9-"));
    fs.writeFileSync(path.join(folder, "input"), "xy");
    let editor = await Editor.at("machine.c", "mark(byte)", { program: "machine.c", args: ["echo"], stdin: path.join(folder, "input") });
    fs.rmSync(folder, { recursive: true });
    assert.deepEqual([await editor.value("byte"), await editor.value("shared")], ["120", "[0, 0]"]);
    assert.match(await editor.value("argv[1]", editor.frames[1]), /"echo"$/);
    assert.equal(await editor.finish(), 3);
    assert.equal(editor.output.stdout, "ready\ngot x\nready\ngot y\nready\n");
    await editor.stop();

    editor = await Editor.launch({ program: "machine.c", args: ["spin"] });
    await Promise.all([editor.waitForEvent("output"), editor.ask("configurationDone")]);
    assert.equal((await editor.ask("threads")).threads.length, 1);
    assert.deepEqual([(await editor.go("pause")).reason, await editor.value("counter > 0")], ["pause", "true"]);
    await editor.stop();

    editor = await Editor.launch({ program: "machine.c", args: ["null"] });
    assert.deepEqual([(await editor.go("configurationDone")).reason, editor.frames[0].line], ["exception", 56]);
    assert.match((await editor.ask("exceptionInfo", { threadId: 1 })).description, /bad access/);
    assert.equal((await editor.go("stepBack")).name, "main");
    await editor.go("continue");
    assert.equal(await editor.finish(), 134);
    assert.match(editor.output.stderr, /swift9: bad access/);
    return editor;
  },

  async bad_requests_get_short_answers() {
    const editor = await Editor.open();
    await assert.rejects(editor.ask("threads"), /before a program is launched/);
    for (const [launch, answer] of [
      [{}, /needs arguments/],
      [{ product: "area" }, /give a `program`/],
      [{ program: 7 }, /must be a path/],
      [{ program: "absent.swift" }, /absent\.swift/],
      [{ program: "loop.swift", options: ["--colour"] }, /--colour/],
      [{ program: "loop.swift", options: ["--gdb", "0"] }, /--gdb cannot/],
      [{ program: "loop.swift", stopOnEntry: "yes" }, /expected a boolean/],
    ]) {
      await assert.rejects(editor.launchRequest(launch), answer);
    }
    await editor.launchRequest({ program: "loop.swift", stopOnEntry: true });
    await editor.go("configurationDone");
    for (const [command, args, answer] of [
      ["dance", {}, /`dance` is not supported/],
      ["stackTrace", { threadId: 99 }, /no thread 99/],
      ["stackTrace", { threadId: "one" }, /bad arguments/],
      ["scopes", { frameId: 0 }, /no frame 0/],
      ["variables", { variablesReference: 12345 }, /no variables/],
      ["setBreakpoints", { breakpoints: [] }, /`source`/],
      ["evaluate", { expression: "(".repeat(1000) }, /nest at most 64 deep/],
      ["evaluate", { expression: "1+".repeat(9000) }, /at most 4096 bytes/],
      ["evaluate", { expression: "1 / 0" }, /divides by zero/],
      ["evaluate", { expression: "work()" }, /cannot be called/],
      ["launch", { program: "loop.swift" }, /once a program is launched/],
    ]) {
      await assert.rejects(editor.ask(command, args), answer);
    }
    assert.equal(await editor.finish(), 0);
    await assert.rejects(editor.ask("next", { threadId: 1 }), /has ended/);
    return editor;
  },

  async package() {
    const main = "Sources/Area/main.swift";
    let editor = await Editor.at(main, "func side", { package: ".", product: "area", args: ["3"] });
    assert.equal(await editor.value("arguments.last"), '"3"');
    assert.equal(await editor.finish(), 0);
    assert.equal(editor.output.stdout, "héllo 9 in\n");
    await editor.stop();

    editor = await Editor.at("Tests/ShapesTests/Passing.swift", "func testInherited", { package: ".", test: "Passing/testInherited" });
    assert.equal(await editor.value("side"), "3");
    await assert.rejects(editor.ask("stepBack", { threadId: 1 }), /shares a folder/);
    assert.equal(await editor.finish(), 0);
    await editor.stop();

    editor = await Editor.open();
    await assert.rejects(editor.launchRequest({ package: ".", test: "testInherited" }), /could be .*Base.*Passing/);
    return editor;
  },
};

scenarios[process.argv[2]]().then(
  (editor) => editor.stop().then(() => process.exit(0)),
  (error) => (console.error(error), process.exit(1)),
);
