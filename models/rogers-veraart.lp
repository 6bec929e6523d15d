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

c_u_survivor_is_solvent(0)_:
-1 claims(0)
-0.1101 fails(0)
<= -0.11

c_u_survivor_is_solvent(1)_:
-1 claims(1)
-0.2737 fails(1)
<= -0.2736

c_u_survivor_is_solvent(2)_:
-1 claims(2)
-0.048099999999999976 fails(2)
<= -0.04799999999999997

c_u_survivor_is_solvent(3)_:
-1 claims(3)
<= 0.020999999999999942

c_u_failed_pays_at_most_its_line(0)_:
+1 value(0)
-0.9782608695652174 claims(0)
+0.20760869565217388 fails(0)
<= 1.0

c_u_failed_pays_at_most_its_line(1)_:
+1 value(1)
-0.9574468085106383 claims(1)
+0.3619574468085106 fails(1)
<= 1.0

c_u_failed_pays_at_most_its_line(2)_:
+1 value(2)
-0.967741935483871 claims(2)
+0.14645161290322573 fails(2)
<= 1.0

c_u_failed_pays_at_most_its_line(3)_:
+1 value(3)
-0.989010989010989 claims(3)
+0.07923076923076933 fails(3)
<= 1.0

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
   0 <= fails(0) <= 1
   0 <= fails(1) <= 1
   0 <= fails(2) <= 1
   0 <= fails(3) <= 1
binary
  fails(0)
  fails(1)
  fails(2)
  fails(3)
end
