\* Source Pyomo model name='minimum density, blocks' *\

min 
links:
+1 link_count

s.t.

c_u_node_in_one_block(0)_:
+1 use(0)
<= 1

c_u_node_in_one_block(1)_:
+1 use(1)
<= 1

c_u_node_in_one_block(2)_:
+1 use(1)
<= 1

c_u_node_in_one_block(3)_:
+1 use(0)
<= 1

c_u_node_in_one_block(4)_:
+1 use(1)
<= 1

c_u_node_in_one_block(5)_:
+1 use(0)
<= 1

c_u_node_in_one_block(6)_:
+1 use(1)
<= 1

c_u_node_in_one_block(7)_:
+1 use(1)
<= 1

c_u_unlisted_are_large_:
+3 use(0)
+5 use(1)
+3 unlisted
<= 8

c_u_unlisted_need_a_lender_:
+2 use(0)
+2 use(1)
+1 unlisted
<= 4

c_u_unlisted_need_a_borrower_:
+1 use(0)
+3 use(1)
+1 unlisted
<= 4

c_e_each_block_saves_a_link_:
+1 link_count
+1 use(0)
+1 use(1)
+1 unlisted
= 8

bounds
   0 <= link_count <= +inf
   0 <= use(0) <= 1
   0 <= use(1) <= 1
   0 <= unlisted <= 4
general
  link_count
  unlisted
binary
  use(0)
  use(1)
end
