\* Source Pyomo model name='minimum density, textbook' *\

min 
links:
+1 link(0_1)
+1 link(0_2)
+1 link(0_3)
+1 link(1_0)
+1 link(1_2)
+1 link(1_3)
+1 link(2_0)
+1 link(2_1)
+1 link(2_3)
+1 link(3_0)
+1 link(3_1)
+1 link(3_2)

s.t.

c_e_lends_its_assets(0)_:
+1 flow(0_1)
+1 flow(0_2)
+0.5 flow(0_3)
= 1.0

c_e_lends_its_assets(1)_:
+0.6666666666666666 flow(1_0)
+0.5 flow(1_2)
+0.16666666666666666 flow(1_3)
= 1.0

c_e_lends_its_assets(2)_:
+1 flow(2_0)
+1 flow(2_1)
+0.5 flow(2_3)
= 1.0

c_e_lends_its_assets(3)_:
+1 flow(3_0)
+1 flow(3_1)
+1 flow(3_2)
= 1.0

c_e_borrows_its_liabilities(0)_:
+1 flow(1_0)
+0.5 flow(2_0)
+0.25 flow(3_0)
= 1.0

c_e_borrows_its_liabilities(1)_:
+0.6666666666666666 flow(0_1)
+0.6666666666666666 flow(2_1)
+0.3333333333333333 flow(3_1)
= 1.0

c_e_borrows_its_liabilities(2)_:
+0.6666666666666666 flow(0_2)
+1 flow(1_2)
+0.3333333333333333 flow(3_2)
= 1.0

c_e_borrows_its_liabilities(3)_:
+1 flow(0_3)
+1 flow(1_3)
+1 flow(2_3)
= 1.0

c_u_flow_needs_a_link(0_1)_:
-1 link(0_1)
+1 flow(0_1)
<= 0

c_u_flow_needs_a_link(0_2)_:
-1 link(0_2)
+1 flow(0_2)
<= 0

c_u_flow_needs_a_link(0_3)_:
-1 link(0_3)
+1 flow(0_3)
<= 0

c_u_flow_needs_a_link(1_0)_:
-1 link(1_0)
+1 flow(1_0)
<= 0

c_u_flow_needs_a_link(1_2)_:
-1 link(1_2)
+1 flow(1_2)
<= 0

c_u_flow_needs_a_link(1_3)_:
-1 link(1_3)
+1 flow(1_3)
<= 0

c_u_flow_needs_a_link(2_0)_:
-1 link(2_0)
+1 flow(2_0)
<= 0

c_u_flow_needs_a_link(2_1)_:
-1 link(2_1)
+1 flow(2_1)
<= 0

c_u_flow_needs_a_link(2_3)_:
-1 link(2_3)
+1 flow(2_3)
<= 0

c_u_flow_needs_a_link(3_0)_:
-1 link(3_0)
+1 flow(3_0)
<= 0

c_u_flow_needs_a_link(3_1)_:
-1 link(3_1)
+1 flow(3_1)
<= 0

c_u_flow_needs_a_link(3_2)_:
-1 link(3_2)
+1 flow(3_2)
<= 0

bounds
   0 <= link(0_1) <= 1
   0 <= link(0_2) <= 1
   0 <= link(0_3) <= 1
   0 <= link(1_0) <= 1
   0 <= link(1_2) <= 1
   0 <= link(1_3) <= 1
   0 <= link(2_0) <= 1
   0 <= link(2_1) <= 1
   0 <= link(2_3) <= 1
   0 <= link(3_0) <= 1
   0 <= link(3_1) <= 1
   0 <= link(3_2) <= 1
   0 <= flow(0_1) <= +inf
   0 <= flow(0_2) <= +inf
   0 <= flow(0_3) <= +inf
   0 <= flow(1_0) <= +inf
   0 <= flow(1_2) <= +inf
   0 <= flow(1_3) <= +inf
   0 <= flow(2_0) <= +inf
   0 <= flow(2_1) <= +inf
   0 <= flow(2_3) <= +inf
   0 <= flow(3_0) <= +inf
   0 <= flow(3_1) <= +inf
   0 <= flow(3_2) <= +inf
binary
  link(0_1)
  link(0_2)
  link(0_3)
  link(1_0)
  link(1_2)
  link(1_3)
  link(2_0)
  link(2_1)
  link(2_3)
  link(3_0)
  link(3_1)
  link(3_2)
end
