// The first line is plain, or Octave stops at it.
/* Modèle écrit sous Windows: Latin-1, CRLF, tabs and capitals.
   var hidden; // inside a comment
*/
VAR	prix (long_name='Prix à la consommation'),
	Ecart, ecart;  % names keep their case: £, ½
VarExo choc;
PARAMETERS Pente;
Pente = /* déjà */ 0.2; // l'apostrophe
MODEL(LINEAR);
prix = 0.9*prix(+1) + Pente*Ecart % fin d'année;
     + 0.1*ecart;
Ecart = 0.8*Ecart( - 1 ) /* ; */ + choc;
ecart = Ecart(-1) - prix;
END ;
Shocks;
VAR choc; STDERR 0.5;
End;
Steady;
STOCH_SIMUL(ORDER = 1, IRF = 8);
