% A DC motor. The states are the angle, the speed and the current, and the inputs the voltage and the load torque.
J = 2e-4; b = 1e-4; Kt = 0.05; R = 2; L = 2e-3;
A = [0 1 0; 0 -b/J Kt/J; 0 -Kt/L -R/L];
B = [0 0; 0 -1/J; 1/L 0];
C = [1 0 0; 0 0 1];
motor = ss(A, B, C, 0);
