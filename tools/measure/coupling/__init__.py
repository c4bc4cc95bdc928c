"""Transfer entropy on sources with known answers, beside PyInform and infomeasure."""
