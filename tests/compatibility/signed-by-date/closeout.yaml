signers: signers.txt
