-- Has nvim-dap debug with swift9. Copy this to ~/.config/nvim/lua/, and `require("swift9")`.
local dap = require("dap")

dap.adapters.swift9 = { type = "executable", command = "swift9", args = { "dap" } }

---@return string
local function ask_for_test()
  return vim.fn.input("Test: ")
end

dap.configurations.swift = vim.list_extend(dap.configurations.swift or {}, {
  { type = "swift9", request = "launch", name = "swift9: this file", program = "${file}" },
  { type = "swift9", request = "launch", name = "swift9: this package", package = "${workspaceFolder}" },
  { type = "swift9", request = "launch", name = "swift9: one test", package = "${workspaceFolder}", test = ask_for_test },
})
