" Intel HEX files share the extension, and start with a colon.
autocmd BufRead,BufNewFile *.hex if getline(1) !~# '^:' | setlocal filetype=bolt | endif
autocmd BufRead,BufNewFile *.bolt setlocal filetype=bolt
