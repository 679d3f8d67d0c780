// @ts-check
const vscode = require("vscode");

/**
 * @param {vscode.ExtensionContext} context
 * @returns {void}
 */
exports.activate = function (context) {
  /** @type {vscode.DebugAdapterDescriptorFactory} */
  const adapters = {
    createDebugAdapterDescriptor(session) {
      const path = vscode.workspace.getConfiguration("swift9").get("path", "swift9");
      const cwd = session.workspaceFolder?.uri.fsPath;
      return new vscode.DebugAdapterExecutable(path, ["dap"], { cwd });
    },
  };
  /** @type {vscode.DebugConfigurationProvider} */
  const configurations = {
    // With no launch.json the configuration is empty, and means the open file.
    resolveDebugConfiguration: (_folder, given) =>
      given.type ? given : { type: "swift9", request: "launch", name: "This file", program: "${file}" },
  };
  context.subscriptions.push(
    vscode.debug.registerDebugAdapterDescriptorFactory("swift9", adapters),
    vscode.debug.registerDebugConfigurationProvider("swift9", configurations),
  );
};
