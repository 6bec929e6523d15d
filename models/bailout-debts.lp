\* Source Pyomo model name=bailout *\

min 
cost:
+9.090909090909092 cash(0)
+9.090909090909092 cash(1)
+9.090909090909092 cash(2)
+9.090909090909092 cash(3)

s.t.

c_e_pool_is_mean_value_:
+1 pool
-0.5092732853736902 value(0)
-0.3760634509461911 value(2)
-0.1146632636801188 value(3)
= 0

c_u_survivor_is_solvent(0)_:
-1 cash(0)
-0.07110592814366008 pool
+0.03621234963526731 value(0)
-0.06510642149160722 value(1)
-0.1101 fails(0)
<= -0.11

c_u_survivor_is_solvent(1)_:
-1 cash(1)
-0.3 pool
-0.2737 fails(1)
<= -0.2736

c_u_survivor_is_solvent(2)_:
-1 cash(2)
-0.06495352451143983 pool
-0.05947312206745025 value(1)
+0.024426646578890075 value(2)
-0.048099999999999976 fails(2)
<= -0.04799999999999997

c_u_survivor_is_solvent(3)_:
-1 cash(3)
-0.02776293194522614 pool
-0.02542045644094252 value(1)
+0.003183388386168659 value(3)
-0.0001 fails(3)
<= 0.020999999999999942

c_u_pays_at_most_its_line(0)_:
-12.5 cash(0)
-0.888824101795751 pool
+1.4526543704408414 value(0)
-0.8138302686450903 value(1)
-1.3751 wiped_out(0)
<= -1.375

c_u_pays_at_most_its_line(1)_:
-16.666666666666664 cash(1)
-5.0 pool
+1 value(1)
-4.560099999999999 wiped_out(1)
<= -4.56

c_u_pays_at_most_its_line(2)_:
-14.285714285714283 cash(2)
-0.9279074930205691 pool
-0.8496160295350036 value(1)
+1.348952093984144 value(2)
-0.6858142857142853 wiped_out(2)
<= -0.6857142857142853

c_u_pays_at_most_its_line(3)_:
-11.11111111111111 cash(3)
-0.3084770216136238 pool
-0.2824495160104724 value(1)
+1.0353709820685406 value(3)
<= 0.2333333333333327

c_u_wiped_out_pays_nothing(0)_:
+1 value(0)
+1 wiped_out(0)
<= 1

c_u_wiped_out_pays_nothing(1)_:
+1 value(1)
+1 wiped_out(1)
<= 1

c_u_wiped_out_pays_nothing(2)_:
+1 value(2)
+1 wiped_out(2)
<= 1

c_u_wiped_out_has_failed(0)_:
-1 fails(0)
+1 wiped_out(0)
<= 0

c_u_wiped_out_has_failed(1)_:
-1 fails(1)
+1 wiped_out(1)
<= 0

c_u_wiped_out_has_failed(2)_:
-1 fails(2)
+1 wiped_out(2)
<= 0

c_u_few_failures_:
+1 fails(0)
+1 fails(1)
+1 fails(2)
+1 fails(3)
<= 1

bounds
   0 <= cash(0) <= +inf
   0 <= cash(1) <= +inf
   0 <= cash(2) <= +inf
   0 <= cash(3) <= +inf
   -inf <= pool <= +inf
   0.0 <= value(0) <= 1
   0.0 <= value(1) <= 1
   0.0 <= value(2) <= 1
   0.0 <= value(3) <= 1
   0 <= fails(0) <= 1
   0 <= fails(1) <= 1
   0 <= fails(2) <= 1
   0 <= fails(3) <= 1
   0 <= wiped_out(0) <= 1
   0 <= wiped_out(1) <= 1
   0 <= wiped_out(2) <= 1
binary
  fails(0)
  fails(1)
  fails(2)
  fails(3)
  wiped_out(0)
  wiped_out(1)
  wiped_out(2)
end
