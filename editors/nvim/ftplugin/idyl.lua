if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1
vim.b.undo_ftplugin = "setlocal commentstring< comments< suffixesadd< smartindent<"

vim.bo.commentstring = "// %s"
vim.bo.comments = "s1:/*,mb:*,ex:*/,://"
vim.bo.suffixesadd = ".idyl"
vim.bo.smartindent = true

require("idyl").attach(vim.api.nvim_get_current_buf())
