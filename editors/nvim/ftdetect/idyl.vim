autocmd BufNewFile,BufRead *.idyl setfiletype idyl
