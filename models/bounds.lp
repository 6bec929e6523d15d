\* Source Pyomo model name=transport *\

min 
effect:
+0.15596593310524068 flow(0_1)
+0.15813894236145953 flow(0_2)
+0.15833473480496024 flow(0_3)
+0.9705194584811093 flow(1_0)
+1.006085272979219 flow(1_2)
+1.007330911093558 flow(1_3)
+0.11394267589889617 flow(2_0)
+0.11649515862453985 flow(2_1)
+0.11826448045184368 flow(2_3)
+0.035477264088032 flow(3_0)
+0.03627200673404597 flow(3_1)
+0.03677736969892837 flow(3_2)

s.t.

c_e_lends_its_assets(0)_:
+1 flow(0_1)
+1 flow(0_2)
+1 flow(0_3)
= 0.7272727272727273

c_e_lends_its_assets(1)_:
+1 flow(1_0)
+1 flow(1_2)
+1 flow(1_3)
= 2.1818181818181817

c_e_lends_its_assets(2)_:
+1 flow(2_0)
+1 flow(2_1)
+1 flow(2_3)
= 0.7272727272727273

c_e_lends_its_assets(3)_:
+1 flow(3_0)
+1 flow(3_1)
+1 flow(3_2)
= 0.36363636363636365

c_e_borrows_its_liabilities(0)_:
+1 flow(1_0)
+1 flow(2_0)
+1 flow(3_0)
= 1.4545454545454546

c_e_borrows_its_liabilities(1)_:
+1 flow(0_1)
+1 flow(2_1)
+1 flow(3_1)
= 1.0909090909090908

c_e_borrows_its_liabilities(2)_:
+1 flow(0_2)
+1 flow(1_2)
+1 flow(3_2)
= 1.0909090909090908

c_e_borrows_its_liabilities(3)_:
+1 flow(0_3)
+1 flow(1_3)
+1 flow(2_3)
= 0.36363636363636365

bounds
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
end
