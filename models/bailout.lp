\* Source Pyomo model name=bailout *\

min 
cost:
+56.81768074236163 cash(0)
+56.81768074236163 cash(1)
+56.81768074236163 cash(2)
+56.81768074236163 cash(3)

s.t.

c_e_pool_is_mean_value_:
+1 pool
-0.5092732853736902 value(0)
-0.3760634509461911 value(2)
-0.1146632636801188 value(3)
= 0

c_e_balance_sheet(0)_:
-1 cash(0)
-0.07110592814366008 pool
+1.0362123496352673 value(0)
-0.06510642149160722 value(1)
+0.023351999999999998 fails(0)
= 0.855

c_e_balance_sheet(1)_:
-1 cash(1)
-0.3 pool
+1 value(1)
+0.017514 fails(1)
= 0.6831999999999999

c_e_balance_sheet(2)_:
-1 cash(2)
-0.06495352451143983 pool
-0.05947312206745025 value(1)
+1.02442664657889 value(2)
+0.020433 fails(2)
= 0.8909999999999999

c_e_balance_sheet(3)_:
-1 cash(3)
-0.02776293194522614 pool
-0.02542045644094252 value(1)
+1.0031833883861687 value(3)
+0.026271 fails(3)
= 0.9405

c_u_survivor_meets_threshold(0)_:
-1 value(0)
-0.046009062346458754 fails(0)
<= -0.973

c_u_survivor_meets_threshold(1)_:
-1 value(1)
-0.02384160327587349 fails(1)
<= -0.973

c_u_survivor_meets_threshold(2)_:
-1 value(2)
-0.008248959461943716 fails(2)
<= -0.973

c_u_survivor_meets_threshold(3)_:
-1 value(3)
-0.011558707153356284 fails(3)
<= -0.973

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
   -inf <= value(0) <= +inf
   -inf <= value(1) <= +inf
   -inf <= value(2) <= +inf
   -inf <= value(3) <= +inf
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
