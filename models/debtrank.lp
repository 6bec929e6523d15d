\* Source Pyomo model name=best equilibrium *\

max 
paid:
+1 value(0)
+1 value(1)
+1 value(2)
+1 value(3)

s.t.

c_e_pool_is_mean_value_:
-0.5092732853736902 value(0)
-0.3760634509461911 value(2)
-0.1146632636801188 value(3)
+1 pool
= 0

c_e_claims_on_banks(0)_:
+0.03621234963526731 value(0)
-0.06510642149160722 value(1)
-0.07110592814366008 pool
+1 claims(0)
= 0

c_e_claims_on_banks(1)_:
-0.3 pool
+1 claims(1)
= 0

c_e_claims_on_banks(2)_:
-0.05947312206745025 value(1)
+0.024426646578890075 value(2)
-0.06495352451143983 pool
+1 claims(2)
= 0

c_e_claims_on_banks(3)_:
-0.02542045644094252 value(1)
+0.003183388386168659 value(3)
-0.02776293194522614 pool
+1 claims(3)
= 0

c_u_pays_at_most_its_line(0)_:
+1 value(0)
-12.5 claims(0)
-1.3751 wiped_out(0)
<= -1.375

c_u_pays_at_most_its_line(1)_:
+1 value(1)
-16.666666666666668 claims(1)
-4.560099999999999 wiped_out(1)
<= -4.56

c_u_pays_at_most_its_line(2)_:
+1 value(2)
-14.285714285714286 claims(2)
-0.6858142857142853 wiped_out(2)
<= -0.6857142857142853

c_u_pays_at_most_its_line(3)_:
+1 value(3)
-11.11111111111111 claims(3)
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

bounds
   0 <= value(0) <= 1
   0 <= value(1) <= 1
   0 <= value(2) <= 1
   0 <= value(3) <= 1
   -inf <= pool <= +inf
   0 <= claims(0) <= +inf
   0 <= claims(1) <= +inf
   0 <= claims(2) <= +inf
   0 <= claims(3) <= +inf
   0 <= wiped_out(0) <= 1
   0 <= wiped_out(1) <= 1
   0 <= wiped_out(2) <= 1
binary
  wiped_out(0)
  wiped_out(1)
  wiped_out(2)
end
